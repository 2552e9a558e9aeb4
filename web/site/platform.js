// What the program imports: the other half of src/platform and src/sandbox/browser.
export const canvas = document.querySelector("canvas");
let program, sandbox;

export function connect(exports, functions) {
    [program, sandbox] = [exports, functions];
}

export const site = () => location.href.split("#")[0];

// Storage may be forbidden, as in a frame on another site.
function attempt(work) {
    try {
        return work();
    } catch {
        return undefined;
    }
}

// After a reload: the moment that this tab showed, and the lock on its unsaved work.
const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
export const reloaded = isReload ? attempt(() => JSON.parse(sessionStorage.getItem("mathscape"))) : undefined;
let ownLock;
addEventListener("pagehide", () => {
    const state = canvas.dataset.time ? { time: Number(canvas.dataset.time), lock: ownLock } : reloaded;
    attempt(() => sessionStorage.setItem("mathscape", JSON.stringify(state ?? null)));
});

// Jobs. Without JavaScript Promise Integration each step runs to its end.
const canPause = "Suspending" in WebAssembly;
const [paused, channel] = [[], new MessageChannel()];
// None starts before the first frame is done.
let [isScheduled, hasCrashed, timer] = [true, false];

export const now = () => performance.now();

export function schedule() {
    if (!isScheduled) channel.port2.postMessage(null);
    isScheduled = true;
}

const pause = () =>
    new Promise((resume) => {
        paused.push(resume);
        schedule();
    });
export const suspend = canPause ? new WebAssembly.Suspending(pause) : () => {};

channel.port1.onmessage = async () => {
    isScheduled = false;
    clearTimeout(timer);
    if (hasCrashed) return;
    const wait = program.time_to_next_step();
    if (wait === 0) {
        try {
            await (canPause ? WebAssembly.promising(program.take_step) : program.take_step)();
        } catch (error) {
            page.crash(error.message);
        }
        schedule();
    } else if (paused.length) {
        paused.pop()();
    } else if (wait < Infinity) {
        timer = setTimeout(schedule, Math.ceil(wait));
    }
};

function download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The user's data is under user/. Any other file is known by its name alone.
const [stored, held] = [new Map(), new Set()];
const key = (path) => (path.startsWith("user/") ? path : path.split(/[\\/]/).pop());
const answer = (request) =>
    new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));
let database, release, hasWarned;

function store(change) {
    const warn = () => {
        if (!hasWarned) sandbox.report("this browser keeps no copy of your work, so save it before you leave or reload");
        hasWarned = true;
    };
    const transaction = attempt(() => database.transaction("files", "readwrite"));
    if (!transaction) return ownLock && warn();
    transaction.onabort = warn;
    change(transaction.objectStore("files"));
    transaction.commit();
}

export const files = {
    async load() {
        try {
            const request = indexedDB.open("mathscape");
            request.onupgradeneeded = () => request.result.createObjectStore("files");
            database = await answer(request);
            const all = database.transaction("files").objectStore("files");
            const [paths, contents] = await Promise.all([all.getAllKeys(), all.getAll()].map(answer));
            paths.forEach((path, index) => stored.set(path, contents[index]));
            (await navigator.locks?.query())?.held.forEach((lock) => held.add(lock.name));
        } catch {
            // `store` says so once there is work to lose.
        }
        // Opened files are kept only for unsaved work that may name them.
        const paths = files.paths();
        if (!paths.some((path) => path.startsWith("user/unsaved/"))) paths.filter((path) => !path.startsWith("user/")).forEach(files.forget);
    },
    read: (path) => stored.get(key(path)),
    has: (path) => stored.has(key(path)),
    paths: () => [...stored.keys()],
    keep(path, bytes) {
        stored.set(key(path), bytes);
        store((all) => all.put(bytes, key(path)));
    },
    write(path, bytes) {
        if (path.startsWith("user/") || path.endsWith(".ron")) files.keep(path, bytes.slice());
        if (!path.startsWith("user/")) download(key(path), bytes);
    },
    forget(path) {
        if (stored.delete(key(path))) store((all) => all.delete(key(path)));
    },
    lock(path) {
        const released = new Promise((resolve) => (release = resolve));
        ownLock = path;
        navigator.locks?.request(path, () => released).catch(() => {});
    },
    unlock() {
        ownLock = undefined;
        release();
    },
    // A tab that is reloaded takes up its own work, and no other's.
    isLocked: (path) => (reloaded ? path !== reloaded.lock : held.has(path)),
};

// One video at a time. The program waits for each step.
let film;

function filming(step) {
    const own = film;
    own.steps += 1;
    own.last = own.last
        .then(() => own.failure ?? step(own))
        .catch((error) => (own.failure = `this browser cannot encode the video: ${error.message}. Try another format or size, or a GIF`))
        .finally(() => (own.steps -= 1));
}

export const video = {
    begin(path, width, height, fps) {
        film = { name: key(path), width, height, fps, frames: 0, steps: 0, last: Promise.resolve() };
        if (!canPause) film.failure = "this browser is too old to encode a video; try a GIF";
        filming(async (own) => {
            const media = (own.media = await import("./mediabunny.js"));
            const [format, codecs] = own.name.endsWith(".mp4") ? [new media.Mp4OutputFormat(), ["avc", "vp9", "av1"]] : [new media.WebMOutputFormat(), ["vp9", "vp8", "av1"]];
            const bitrate = media.QUALITY_VERY_HIGH;
            const codec = await media.getFirstEncodableVideoCodec(codecs, { width, height, bitrate });
            if (!codec) throw new Error("it has no encoder for that");
            own.output = new media.Output({ format, target: new media.BufferTarget() });
            own.source = new media.VideoSampleSource({ codec, bitrate });
            own.output.addVideoTrack(own.source, { frameRate: fps });
            await own.output.start();
        });
    },
    add(pixels) {
        filming(async (own) => {
            if (!pixels) return own.output.finalize().then(() => download(own.name, own.output.target.buffer));
            const [timestamp, duration] = [own.frames++ / own.fps, 1 / own.fps];
            const sample = new own.media.VideoSample(pixels, { format: "RGBX", codedWidth: own.width, codedHeight: own.height, timestamp, duration });
            await own.source.add(sample).finally(() => sample.close());
        });
    },
    isBusy: () => canPause && film.steps > 0,
    failure: () => film.failure,
    close() {
        const own = film;
        own.last.then(() => own.output?.state === "started" && own.output.cancel());
    },
};

// wgpu makes pipelines in the way that stops the page until they are compiled. It gets a box for each that is filled later.
// If one fails, the CPU goes on painting.
let compiling = 0;
for (const kind of navigator.gpu ? ["Render", "Compute"] : []) {
    GPUDevice.prototype[`create${kind}Pipeline`] = function (descriptor) {
        const box = {};
        compiling += 1;
        this[`create${kind}PipelineAsync`](descriptor).then((pipeline) => ([box.pipeline, compiling] = [pipeline, compiling - 1]));
        return box;
    };
    const pass = globalThis[`GPU${kind}PassEncoder`].prototype;
    const { setPipeline } = pass;
    pass.setPipeline = function (box) {
        setPipeline.call(this, box.pipeline);
    };
}

const [status, notice] = ["#status", "#notice"].map((id) => document.querySelector(id));

export const page = {
    isCompiling: () => compiling > 0,
    // A hidden tab has slow timers, and nobody to keep waiting.
    nextTask: () => new Promise((resume) => (document.hidden ? resume() : setTimeout(resume))),
    progress(text, share) {
        status.firstChild.textContent = text;
        const bar = status.querySelector("progress");
        if (share < 1) bar.value = share;
        else bar.removeAttribute("value");
    },
    fail(text) {
        status.replaceChildren(Object.assign(document.createElement("p"), { textContent: text }));
        status.hidden = false;
    },
    crash(message) {
        if (!hasCrashed) page.fail(`Mathscape has stopped, for lack of memory or by a bug. Reload the page to go on with your work.\n\n${message}`);
        hasCrashed = true;
    },
    show(title, time, pictures, painter, text) {
        if (document.title !== `${title} - Mathscape`) document.title = `${title} - Mathscape`;
        if (notice.textContent !== text) notice.textContent = text;
        if (!canvas.dataset.time) setTimeout(() => channel.port2.postMessage(null), 20);
        Object.assign(canvas.dataset, { time, pictures, painter });
        if (pictures > 0 || text) status.hidden = !hasCrashed;
    },
    pick(extensions) {
        const accept = extensions.replace(/^|,/g, "$&.");
        const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, accept });
        input.onchange = () => sandbox.open(input.files);
        input.click();
    },
    setFullScreen(isWanted) {
        (isWanted ? document.documentElement.requestFullscreen?.() : document.exitFullscreen?.())?.catch(() => {});
    },
};
