// A reflection, as in drawing/mirror.rs and paint/pixels/mirror.rs. The transform leads from
// pixels to the canvas, and the picture holds what is behind.
//
// first: the shore's heights, one a vector.  data[0]: the area.  data[1]: ripple, frequency, phase, squeeze.
// data[2]: the picture's top on the canvas, pixels per unit, the shore's last index.
// data[3], data[4]: the tints.  data[5]: the glint.

@fragment
fn mirror_pixel(in: Covering) -> @location(0) vec4f {
    let area = calls[in.call].data[0];
    let ripples = calls[in.call].data[1];
    let behind = calls[in.call].data[2];
    let point = transformed(in.call, in.pixel.xy);

    let along = saturate((point.x - area.x) / (area.z - area.x)) * behind.z;
    let shore = mix(bitcast<f32>(first[u32(along)].x), bitcast<f32>(first[u32(min(along + 1.0, behind.z))].x), fract(along));
    let inside = min(min(shore - point.y, point.y - area.y), min(point.x - area.x, area.z - point.x)) * behind.y + 0.5;
    if inside <= 0.0 {
        discard;
    }

    let per_depth = 1.0 / (area.w - area.y);
    let nearness = max((area.w - point.y) * per_depth, 0.0);
    let range = 1.0 / (nearness + 0.22);
    let across = (point.x - (area.x + area.z) / 2.0) * per_depth * range * ripples.y;
    let away = range * ripples.y * 11.0;
    let swell = wave(away * 0.23 + across * 0.31 + ripples.z);
    let long = wave(away + swell * 0.35 + wave(across * 0.83 - away * 0.17) * 0.3 - ripples.z * 2.0);
    let short = wave(away * 2.3 + long * 0.2 + wave(across * 2.1 + away * 0.41) * 0.4 + ripples.z * 3.0) * min(nearness * 2.5, 1.0);
    let shift = vec2f(long * 0.35 + short * 0.25, long * 0.6 + short * 0.3 + swell * 0.25) * ripples.x * min(nearness, 1.0);
    let crest = max((long + short) * 0.5 - 0.45, 0.0) * 1.8 * min(nearness * 4.0, 1.0);

    let offshore = saturate((shore - point.y) * 1.5 * per_depth);
    let axis = mix(shore, area.w, offshore * (2.0 - offshore));
    let seen = max(axis + (axis - point.y) * ripples.w + shift.y, shore);
    let reflected = sample_picture(vec2f(in.pixel.x + shift.x * behind.y, (behind.x - seen) * behind.y), vec2f(1.0));
    let tint = mix(calls[in.call].data[3], calls[in.call].data[4], min(nearness, 1.0));
    let glint = calls[in.call].data[5];
    let water = mix(mix(reflected, vec4f(tint.rgb, 1.0), tint.a), vec4f(glint.rgb, 1.0), min(crest, 1.0) * glint.a);
    return water * min(inside, 1.0);
}
