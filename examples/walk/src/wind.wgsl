// Moves a plant's vertices by their wind weights. It serves the shadows too.
#import bevy_pbr::{mesh_functions, view_transformations::position_world_to_clip}
#import bevy_render::globals::Globals

#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{Vertex, VertexOutput}
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::{forward_io::{Vertex, VertexOutput}, mesh_view_bindings::globals}
#endif

// In its first three: the way that the wind blows, times its strength.
@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> wind: vec4<f32>;

// In metres, for a tree of the size that it was modelled at.
fn sway(weights: vec2<f32>, point: vec3<f32>, root: vec3<f32>) -> vec3<f32> {
    let trunk = weights.x;
    let limb = fract(2.0 * weights.y);
    let leaf = floor(2.0 * weights.y);
    let time = globals.time;
    let gust = 0.6 + 0.4 * sin(0.9 * time - 0.05 * dot(root, wind.xyz));
    let bob = sin(2.1 * time + dot(point, vec3(0.35, 0.2, 0.3)));
    let flutter = sin(7.0 * time + point.yzx * 3.0);
    return gust * (wind.xyz * (0.7 * trunk + 0.2 * limb) + length(wind.xyz) * (vec3(0.0, 0.16 * limb * bob, 0.0) + 0.05 * leaf * flutter));
}

@vertex
fn vertex(in: Vertex) -> VertexOutput {
    var out: VertexOutput;
    let to_world = mesh_functions::get_world_from_local(in.instance_index);
    let point = (to_world * vec4(in.position, 1.0)).xyz;
    out.world_position = vec4(point + sway(in.uv_b, point, to_world[3].xyz) * length(to_world[1].xyz), 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.uv = in.uv;
    out.uv_b = in.uv_b;
    out.color = in.color;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#ifndef PREPASS_PIPELINE
    out.world_normal = mesh_functions::mesh_normal_local_to_world(in.normal, in.instance_index);
#ifdef VERTEX_TANGENTS
    out.world_tangent = mesh_functions::mesh_tangent_local_to_world(to_world, in.tangent, in.instance_index);
#endif
#endif
#ifdef VERTEX_OUTPUT_INSTANCE_INDEX
    out.instance_index = in.instance_index;
#endif
    return out;
}
