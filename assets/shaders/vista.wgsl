// Paints a vista. The constants, `PartCorner` and all shading are written out by paint/gpu/vista/source.rs.

// After the numbers come the indices at which tables start, as paint/gpu/vista/mod.rs has laid them out.
struct Uniforms {
    numbers: array<vec4f, UNIFORM_VECTORS>,
    // In `land`.
    mirror_levels: i32,
    clouds: i32,
    // In `frame`.
    sky: i32,
    forms: i32,
    levels: i32,
    runs: i32,
    patches: i32,
    // The mirrored picture's pixels to one of this one's.
    mirror_scale: f32,
    // In `arena`.
    land_use: i32,
    decals: i32,
}

// The arguments of an indirect draw. After those of the first, the instances that show are counted.
struct Draw {
    indices: u32,
    chunks: atomic<u32>,
    zeros: array<u32, 5>,
    placed: atomic<u32>,
}

// For tubes and then for blades: a draw, and for each of its chunks the first of its `poses`, its form and its own index there.
struct Work {
    draws: array<Draw, 2>,
    chunks: array<vec2u>,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage> land: array<i32>;
@group(0) @binding(2) var<storage> ground: array<i32>;
@group(0) @binding(3) var<storage> land_shadows: array<i32>;
@group(0) @binding(4) var<storage> frame: array<i32>;
// Forms, blocks of instances, the map of paths and meadows, and the textures of decals.
@group(0) @binding(5) var<storage> arena: array<i32>;
@group(0) @binding(6) var<storage> cover: array<i32>;

@group(1) @binding(0) var<storage, read_write> new_poses: array<f32>;
@group(1) @binding(1) var<storage, read_write> new_work: Work;

@group(1) @binding(0) var<storage> poses: array<f32>;
@group(1) @binding(1) var<storage> work: array<vec2u>;
@group(1) @binding(2) var plant_shadows: texture_2d_array<f32>;
@group(1) @binding(3) var mirrored: texture_2d<f32>;
@group(1) @binding(3) var depths: texture_multisampled_2d<f32>;

// Where in the arena the form that is being drawn starts.
var<private> form: i32;

fn read_heights(index: i32) -> i32 { return land[index]; }
fn read_mirror_levels(index: i32) -> i32 { return land[uniforms.mirror_levels + index]; }
fn read_clouds(index: i32) -> i32 { return land[uniforms.clouds + index]; }
fn read_ground(index: i32) -> i32 { return ground[index]; }
fn read_land_shadows(index: i32) -> i32 { return land_shadows[index]; }
fn read_cover(index: i32) -> i32 { return cover[index]; }
fn read_land_use(index: i32) -> i32 { return arena[uniforms.land_use + index]; }
fn read_decals(index: i32) -> i32 { return arena[uniforms.decals + index]; }
fn read_sky(index: i32) -> i32 { return frame[uniforms.sky + index]; }
fn read_forms(index: i32) -> i32 { return frame[uniforms.forms + index]; }
fn read_parts(index: i32) -> i32 { return arena[form + index]; }

fn read_plant_shadows(index: i32) -> i32 {
    let row = index / CASCADE_SIDE;
    return bitcast<i32>(textureLoad(plant_shadows, vec2i(index % CASCADE_SIDE, row % CASCADE_SIDE), row / CASCADE_SIDE, 0).x);
}

// Lists the chunks of each instance that shows. A run is the first of its instances in the arena, and their number.
fn place(run: u32, lane: u32, is_lit: bool) {
    if i32(lane) >= frame[uniforms.runs + 2 * i32(run) + 1] {
        return;
    }
    var words: array<i32, 8>;
    for (var word = 0; word < 8; word++) {
        words[word] = arena[frame[uniforms.runs + 2 * i32(run)] + 8 * i32(lane) + word];
    }
    var own = placed(words);
    if own[0] == 0.0 {
        return;
    }
    let first = atomicAdd(&new_work.draws[0].placed, 1u) * (PLACED_NUMBERS + 1);
    if first + PLACED_NUMBERS >= arrayLength(&new_poses) {
        return;
    }
    for (var number = 0u; number < POSE_NUMBERS; number++) {
        new_poses[first + number] = own[2u + number];
    }
    if is_lit {
        var light = ambience(words);
        for (var number = u32(POSE_NUMBERS); number < PLACED_NUMBERS; number++) {
            new_poses[first + number] = light[number - POSE_NUMBERS];
        }
    }
    // A level is its form's place in the arena in chunks, and the chunks at which its tubes start, its blades start, and those end.
    let level = uniforms.levels + 4 * ((words[3] & 0xfffff) * MOST_LEVELS + i32(own[1]));
    new_poses[first + PLACED_NUMBERS] = f32(frame[level]);
    for (var kind = 0; kind < 2; kind++) {
        let start = u32(frame[level + 1 + kind]);
        let count = u32(frame[level + 2 + kind]) - start;
        let at = atomicAdd(&new_work.draws[kind].chunks, count);
        for (var chunk = 0u; chunk < count && at + chunk < MOST_CHUNKS; chunk++) {
            new_work.chunks[u32(kind) * MOST_CHUNKS + at + chunk] = vec2u(first, start + chunk);
        }
    }
}

@compute @workgroup_size(RUN)
fn place_unlit(@builtin(workgroup_id) run: vec3u, @builtin(local_invocation_index) lane: u32) {
    place(run.x, lane, false);
}

@compute @workgroup_size(RUN)
fn place_lit(@builtin(workgroup_id) run: vec3u, @builtin(local_invocation_index) lane: u32) {
    place(run.x, lane, true);
}

struct Part {
    first: u32,
    index: i32,
    corner: vec2f,
    // It only fills its chunk, or there was no room to list that.
    is_empty: bool,
}

fn part_of(kind: u32, chunk: u32, vertex: u32) -> Part {
    // The two draws come before the chunks.
    let own = work[8u + kind * MOST_CHUNKS + min(chunk, MOST_CHUNKS - 1)];
    form = i32(poses[own.x + PLACED_NUMBERS]) * (CHUNK * 8);
    let index = i32(own.y * CHUNK + vertex / 4u);
    let is_empty = (read_parts(8 * index + 3) | read_parts(8 * index + 5)) == 0 || chunk >= MOST_CHUNKS;
    return Part(own.x, index, vec2f(f32(vertex & 1u), f32((vertex >> 1u) & 1u)) * 2.0 - 1.0, is_empty);
}

@vertex
fn unlit_tube(@builtin(instance_index) chunk: u32, @builtin(vertex_index) vertex: u32) -> PartCorner {
    let part = part_of(0u, chunk, vertex);
    if part.is_empty {
        return PartCorner();
    }
    return tube_corner(part.first, part.index, part.corner);
}

@vertex
fn lit_tube(@builtin(instance_index) chunk: u32, @builtin(vertex_index) vertex: u32) -> PartCorner {
    let part = part_of(0u, chunk, vertex);
    if part.is_empty {
        return PartCorner();
    }
    return lit_tube_corner(part.first, part.index, part.corner);
}

@vertex
fn unlit_blade(@builtin(instance_index) chunk: u32, @builtin(vertex_index) vertex: u32) -> PartCorner {
    let part = part_of(1u, chunk, vertex);
    if part.is_empty {
        return PartCorner();
    }
    return blade_corner(part.first, part.index, part.corner);
}

@vertex
fn lit_blade(@builtin(instance_index) chunk: u32, @builtin(vertex_index) vertex: u32) -> PartCorner {
    let part = part_of(1u, chunk, vertex);
    if part.is_empty {
        return PartCorner();
    }
    return lit_blade_corner(part.first, part.index, part.corner);
}

struct TubeSample {
    @location(0) color: vec4f,
    @builtin(frag_depth) nearness: f32,
}

@fragment
fn tube_sample(part: PartCorner) -> TubeSample {
    let own = on_tube(part);
    if own[4] <= 0.0 {
        discard;
    }
    return TubeSample(saturate(vec4f(own[0], own[1], own[2], 1.0)), min(own[4], 1.0));
}

@fragment
fn blade_sample(part: PartCorner) -> @location(0) vec4f {
    let own = on_blade(part);
    if own[4] <= 0.0 {
        discard;
    }
    return saturate(vec4f(own[0], own[1], own[2], 1.0));
}

struct LandCorner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(perspective, centroid) seen: vec3f,
}

@vertex
fn land_vertex(@builtin(instance_index) own: u32, @builtin(vertex_index) point: u32) -> LandCorner {
    let place = vec2u(point % (PATCH_QUADS + 1), point / (PATCH_QUADS + 1));
    return land_corner(uniforms.patches + i32(own) * PATCH_NUMBERS, vec2f(place));
}

fn mirrored_at(pixel: vec2f) -> vec3f {
    let at = clamp(pixel * uniforms.mirror_scale - 0.5, vec2f(0.0), vec2f(textureDimensions(mirrored)) - 1.001);
    let upper = mix(textureLoad(mirrored, vec2i(at), 0), textureLoad(mirrored, vec2i(at) + vec2i(1, 0), 0), fract(at.x));
    let lower = mix(textureLoad(mirrored, vec2i(at) + vec2i(0, 1), 0), textureLoad(mirrored, vec2i(at) + 1, 0), fract(at.x));
    return mix(upper, lower, fract(at.y)).rgb;
}

@fragment
fn land_pixel(corner: LandCorner) -> @location(0) vec4f {
    let own = on_land(corner.seen);
    var color = vec3f(own[0], own[1], own[2]);
    if own[4] > 0.0 {
        color += own[4] * mirrored_at(vec2f(own[5], own[6]));
    }
    return saturate(vec4f(color, 1.0));
}

// One triangle over the whole target, behind all else.
@vertex
fn sky_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn sky_pixel(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return saturate(on_sky(pixel.xy));
}

// Over the finished picture.
@fragment
fn shafts_pixel(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let at = vec2i(pixel.xy);
    let samples = vec4f(textureLoad(depths, at, 0).x, textureLoad(depths, at, 1).x, textureLoad(depths, at, 2).x, textureLoad(depths, at, 3).x);
    let own = saturate(shafts(pixel.xy, samples));
    return vec4f(own.rgb * own.a, own.a);
}
