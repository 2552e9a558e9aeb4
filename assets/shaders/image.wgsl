// An image, sampled as in paint/pixels/image.rs. The transform leads from pixels to cells.
//
// data[0]: pixels per cell, sharpness.  data[1]: opacity, samples along each side of a pixel.

@fragment
fn image_pixel(in: Covering) -> @location(0) vec4f {
    let cells = calls[in.call].data[0];
    let how = calls[in.call].data[1];
    let place = transformed(in.call, in.pixel.xy);
    let inside = saturate(min(place, vec2f(textureDimensions(picture)) - place) * cells.xy + 0.5);
    if inside.x * inside.y == 0.0 {
        discard;
    }
    var sum = vec4f(0.0);
    for (var y = 0.5; y < how.y; y += 1.0) {
        for (var x = 0.5; x < how.y; x += 1.0) {
            sum += sample_picture(transformed(in.call, in.pixel.xy - 0.5 + vec2f(x, y) / how.y), cells.zw);
        }
    }
    return sum * inside.x * inside.y * how.x / (how.y * how.y);
}
