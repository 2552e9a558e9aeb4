// A filled path: its triangles, and a fringe half a pixel wide that smooths its edge.
//
// first: for each vertex, its place and, on the fringe's outer rim, the direction out.
// data[0]: the gradient's line, and the transform's scale.  data[1], data[2]: its colours.

struct Filling {
    @builtin(position) pixel: vec4f,
    @location(0) share: f32,
    @location(1) @interpolate(flat) call: u32,
}

@vertex
fn fill_corner(@builtin(vertex_index) index: u32, @builtin(instance_index) call: u32) -> Filling {
    let vertex = bitcast<vec4f>(first[index]);
    // The direction's length tells the three kinds apart: 0 inside, 2 on the edge, 1 on the rim.
    let kind = round(length(vertex.zw));
    let place = vertex.xy + vertex.zw * select(0.0, 0.5 / calls[call].data[0].w, kind == 1.0);
    return Filling(to_clip(call, transformed(call, place)), select((kind - 1.0) * 0.5, 1.0, kind == 0.0), call);
}

@fragment
fn fill_pixel(in: Filling) -> @location(0) vec4f {
    let line = calls[in.call].data[0];
    return mix(calls[in.call].data[1], calls[in.call].data[2], saturate(dot(line.xy, in.pixel.xy) + line.z)) * in.share;
}
