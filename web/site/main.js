// Loads the sandbox, and passes on the links and the files that the page is given.
import init, * as sandbox from "./mathscape.js";
import { canvas, connect, files, page, reloaded } from "./platform.js";

const options = location.hash.slice(1).split("&");

// The type is named here, since not every host knows it.
async function download() {
    const response = await fetch(new URL("mathscape_bg.wasm", import.meta.url));
    if (!response.ok) throw new Error(`the program could not be fetched (${response.status})`);
    let [loaded, paused] = [0, 0];
    const transform = async (chunk, next) => {
        loaded += chunk.length;
        next.enqueue(chunk);
        // From a cache it would all come in one task.
        if (performance.now() < paused + 20) return;
        page.progress("Loading Mathscape…", loaded / canvas.dataset.bytes);
        await page.nextTask();
        paused = performance.now();
    };
    const body = response.body.pipeThrough(new TransformStream({ transform }));
    return new Response(body, { headers: { "Content-Type": "application/wasm" } });
}

// An adapter that the CPU emulates is slower than the CPU painter.
async function hasAdapter() {
    if (options.includes("painter=cpu")) return false;
    const adapter = await navigator.gpu?.requestAdapter().catch(() => null);
    return Boolean(adapter) && (!adapter.info?.isFallbackAdapter || options.includes("painter=gpu"));
}

// Those that a scene names may come with it.
async function open(given) {
    const MOST_BYTES = 256 << 20;
    const list = [...given];
    const large = list.find((file) => file.size > MOST_BYTES);
    if (large) return sandbox.report(`cannot read ${large.name}: it has more than 256 MB`);
    try {
        for (const file of list) files.keep(file.name, new Uint8Array(await file.arrayBuffer()));
    } catch (error) {
        return sandbox.report(`cannot read what was given: ${error.message}`);
    }
    const isScene = (file) => file.name.endsWith(".ron") && /\blayers\s*:/.test(new TextDecoder().decode(files.read(file.name)));
    const first = list.find(isScene) ?? list.find((file) => /\.(ron|l)$/i.test(file.name)) ?? list[0];
    if (first) sandbox.open(first.name);
}

function takeFiles(event, given) {
    if (!given?.length) return;
    event.preventDefault();
    event.stopPropagation();
    open(given);
}

try {
    const [program, adapter] = await Promise.all([init({ module_or_path: download() }), hasAdapter(), files.load()]);
    page.progress("Growing the first picture…");
    await page.nextTask();
    connect(program, { open, report: sandbox.report });
    await sandbox.start(canvas, location.hash || "#watershed", adapter, reloaded?.time);
    // The first frame is a long task of its own.
    await page.nextTask();
    canvas.hidden = false;
    if (!options.includes("embed")) canvas.focus();
    addEventListener("hashchange", () => location.hash && sandbox.open(location.hash));
    addEventListener("drop", (event) => takeFiles(event, event.dataTransfer.files), true);
    addEventListener("paste", (event) => takeFiles(event, event.clipboardData.files), true);
    addEventListener("error", (event) => event.error instanceof WebAssembly.RuntimeError && page.crash(event.message));
} catch (error) {
    page.fail(`Mathscape cannot start: ${error.message ?? error}. It needs a browser with WebAssembly SIMD and WebGL.`);
}
