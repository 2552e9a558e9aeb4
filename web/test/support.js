// Serves target/web under a path of its own, and drives browsers over it.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const os = require("node:os");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const zlib = require("node:zlib");
const puppeteer = require("puppeteer-core");

const ROOT = path.join(__dirname, "../..");
const PROGRAM = process.env.MATHSCAPE ?? path.join(ROOT, "target/release/mathscape");
const FOLDER = "/some/path/";

// As the plainest host does: it knows no type for WebAssembly, and sends no other header.
async function serve() {
    const types = { ".html": "text/html", ".js": "text/javascript" };
    const server = http.createServer((request, response) => {
        const file = path.join(ROOT, "target/web", path.basename(request.url.slice(FOLDER.length)) || "index.html");
        if (!request.url.startsWith(FOLDER) || !fs.existsSync(file)) return response.writeHead(404).end();
        fs.createReadStream(file).pipe(response.writeHead(200, { "Content-Type": types[path.extname(file)] ?? "application/octet-stream" }));
    });
    await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
    server.unref();
    return `http://127.0.0.1:${server.address().port}${FOLDER}`;
}

const find = (names) => execFileSync("sh", ["-c", names.map((name) => `command -v ${name}`).join(" || ")], { encoding: "utf8" }).trim();

async function until(what, look, seconds = 120) {
    for (const end = Date.now() + 1000 * seconds; Date.now() < end; await sleep(50)) {
        const found = await look();
        if (found) return found;
    }
    throw new Error(`waited in vain for ${what}`);
}

// Runs in the page, before all else. It notes the longest that timers had to wait, and when the first picture came.
function watch() {
    let last = performance.now();
    [window.longestFreeze, window.pauses] = [0, 0];
    // A long job shows by its pauses.
    const { Suspending } = WebAssembly;
    WebAssembly.Suspending = function (pause) {
        return new Suspending(() => {
            window.pauses += 1;
            return pause();
        });
    };
    setInterval(() => {
        window.longestFreeze = Math.max(window.longestFreeze, performance.now() - last);
        last = performance.now();
        if (document.querySelector("canvas")?.dataset.pictures > 0) window.firstPicture ??= last;
    }, 4);
}

class Tab {
    constructor(page, session) {
        Object.assign(this, { page, session });
    }

    state() {
        return this.page.evaluate(() => {
            const { time, pictures, painter } = document.querySelector("canvas").dataset;
            const [status, notice] = ["#status", "#notice"].map((id) => document.querySelector(id));
            const { longestFreeze, firstPicture, pauses } = window;
            const failure = status.querySelector("progress") ? "" : status.textContent;
            return { time: +time, pictures: +pictures, painter, title: document.title, notice: notice.textContent, failure, longestFreeze, firstPicture, pauses };
        });
    }

    until(what, holds, seconds) {
        const look = async () => {
            const state = await this.state();
            if (state.failure) throw new Error(state.failure);
            return holds(state) && state;
        };
        return until(what, look, seconds);
    }

    // The sandbox takes input once a frame.
    frames() {
        return this.page.evaluate(async () => {
            for (let count = 0; count < 5; count++) await new Promise(requestAnimationFrame);
        });
    }

    async click(x, y) {
        await this.page.mouse.move(x, y);
        await this.frames();
        await this.page.mouse.click(x, y);
        await this.frames();
    }

    async press(key) {
        await this.page.keyboard.press(key);
        await this.frames();
    }

    async drag([x, y], [right, down]) {
        await this.page.mouse.move(x, y);
        await this.page.mouse.down();
        for (let step = 0; step <= 4; step++) {
            await this.page.mouse.move(x + (right * step) / 4, y + (down * step) / 4);
            await this.frames();
        }
        await this.page.mouse.up();
        await this.frames();
    }

    // Until no long job has run and no picture has come for a while.
    async rest(seconds = 1.5) {
        let last = {};
        await this.until("rest", ({ pictures, pauses }) => {
            if (pictures + pauses !== last.count) last = { count: pictures + pauses, at: Date.now() };
            return Date.now() > last.at + 1000 * seconds;
        });
    }

    async share() {
        await this.page.bringToFront();
        await this.click(1180, 16);
        return this.page.evaluate(() => navigator.clipboard.readText());
    }

    // The dialog is as tall as its format needs, so its top and its green button are found in a screenshot.
    async export(format) {
        const rowsOf = async (x, color) => {
            const pixels = this.session.pixels(await this.picture());
            return [...Array(640).keys()].map((y) => y + 40).filter((y) => pixels.toString("hex", 3 * (1280 * y + x), 3 * (1280 * y + x + 1)) === color);
        };
        const [x, down] = { png: [492, 57], svg: [538, 57], glb: [806, 57], csv: [510, 83], mp4: [492, 112], webm: [545, 112], gif: [596, 112] }[format];
        await this.click(1242, 16);
        await sleep(500);
        await this.click(x, (await rowsOf(640, "202326"))[0] + down);
        await this.frames();
        const start = (await rowsOf(383, "9cc96e")).at(-1) - 8;
        const name = `shared.${format}`;
        return this.download(name, () => this.click(400, start));
    }

    // Each file is a name and its bytes.
    async drop(files) {
        const paths = Object.entries(files).map(([name, bytes]) => this.session.write(name, bytes));
        const protocol = await this.page.createCDPSession();
        for (const type of ["dragEnter", "dragOver", "drop"]) {
            await protocol.send("Input.dispatchDragEvent", { type, x: 500, y: 400, data: { items: [], files: paths, dragOperationsMask: 1 } });
        }
        await this.frames();
    }

    // The path of the file that `act` has the browser download.
    async download(name, act) {
        const file = path.join(this.session.folder, name);
        fs.rmSync(file, { force: true });
        await act();
        await this.until(name, () => fs.existsSync(file) && fs.statSync(file).size > 0);
        return file;
    }

    picture() {
        return this.page.screenshot();
    }
}

class Session {
    static async start(name, flags = []) {
        const [site, folder] = [await serve(), fs.mkdtempSync(path.join(os.tmpdir(), "mathscape-"))];
        const asRoot = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
        const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
        const options = {
            chrome: { args: [...asRoot, ...quiet, "--enable-unsafe-swiftshader", ...flags], downloadBehavior: { policy: "allow", downloadPath: folder } },
            // Without a display it has no WebGL.
            firefox: { headless: false, extraPrefsFirefox: { "webgl.force-enabled": true } },
        };
        const executablePath = find(name === "chrome" ? ["chromium", "chromium-browser", "google-chrome"] : ["firefox-esr", "firefox"]);
        const browser = await puppeteer.launch({ browser: name, executablePath, protocolTimeout: 600_000, ...options[name] });
        if (name === "chrome") await browser.defaultBrowserContext().overridePermissions(site, ["clipboard-read", "clipboard-sanitized-write"]);
        return Object.assign(new Session(), { browser, site, folder, requests: [], errors: [] });
    }

    async open(link, viewport = {}) {
        const page = await this.browser.newPage();
        page.on("request", (request) => this.requests.push(request.url()));
        page.on("pageerror", (error) => this.errors.push(error.message));
        await page.setViewport({ width: 1280, height: 720, ...viewport });
        await page.evaluateOnNewDocument(watch);
        await page.goto(new URL(link, this.site).href);
        const tab = new Tab(page, this);
        await tab.until("a picture", (state) => state.pictures > 0 || state.notice, 400);
        return tab;
    }

    write(name, bytes) {
        fs.writeFileSync(path.join(this.folder, name), bytes);
        return path.join(this.folder, name);
    }

    run(program, ...words) {
        return execFileSync(program, words, { cwd: this.folder, maxBuffer: 1 << 28 });
    }

    // Of a file, or of the bytes of a PNG.
    pixels(picture) {
        const isFile = typeof picture === "string";
        return execFileSync("convert", [isFile ? picture : "png:-", "-depth", "8", "rgb:-"], { cwd: this.folder, input: isFile ? "" : picture, maxBuffer: 1 << 28 });
    }

    // With an empty store of unsaved work.
    async closeTabs() {
        const [first, ...others] = await this.browser.pages();
        for (const page of others) await page.close();
        const protocol = await first.createCDPSession();
        await protocol.send("Storage.clearDataForOrigin", { origin: new URL(this.site).origin, storageTypes: "indexeddb" });
    }

    async close() {
        await this.browser.close();
        fs.rmSync(this.folder, { recursive: true });
    }
}

const linkTo = (text) => `#scene=${zlib.deflateRawSync(text).toString("base64url")}`;
const textOf = (link) => zlib.inflateRawSync(Buffer.from(link.split("#scene=")[1], "base64url")).toString();
const difference = (a, b) => a.reduce((sum, level, index) => sum + Math.abs(level - b[index]), 0) / a.length;
const WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];

// Bare ground on which spruces come up.
const plot = (seconds = 6) => `(size: (320, 180), duration: ${seconds}, layers: [(name: "land", figure: Landscape(
    land: (width: 300, relief: 0), sky: None, view: (at: (0, -150), height: 60, pitch: -20),
    woods: (species: [(figure: Species("spruce"))], density: 60, head_start: 0, pace: 8),
))])`;

module.exports = { PROGRAM, Session, WEBGPU, difference, linkTo, plot, sleep, textOf };
