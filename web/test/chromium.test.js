// The site in headless Chromium, by clicks and keys. Places are those of a window of 1280 by 720.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { after, afterEach, before, test } = require("node:test");
const { PROGRAM, Session, difference, linkTo, plot, textOf } = require("./support.js");

const [RAISE, SAVE, OPEN, TIMELINE_END] = [[48, 91], [196, 16], [145, 16], [980, 703]];
const PICTURE = { x: 120, y: 145, width: 640, height: 440 };
let session;

before(async () => (session = await Session.start("chrome")));
afterEach(() => session.closeTabs());
after(() => session.close());

async function shown(tab) {
    await tab.page.mouse.move(640, 16);
    await tab.rest();
    return session.pixels(await tab.page.screenshot({ clip: PICTURE, captureBeyondViewport: false }));
}

async function paused(link) {
    const tab = await session.open(link);
    await tab.press("Space");
    await tab.click(...TIMELINE_END);
    await tab.rest();
    return tab;
}

test("a link grows, takes a brush, is shared, outlives a reload, and exports the command line's pixels", async () => {
    const tab = await session.open(linkTo(plot()));
    await tab.until("growth", (state) => state.time > 0.3);
    await tab.press("Space");
    await tab.click(...RAISE);
    const young = await shown(tab);
    await tab.click(...TIMELINE_END);
    const grown = await shown(tab);
    assert.ok(difference(young, grown) > 5, "the trees grow");

    await tab.click(700, 703);
    await tab.drag([450, 400], [120, 0]);
    await tab.click(...TIMELINE_END);
    const raised = await shown(tab);
    assert.ok(difference(grown, raised) > 1, "the land rises");
    const link = await tab.share();
    assert.ok(link.startsWith(`${session.site}#scene=`));
    assert.match(textOf(link), /Raise/);

    const picture = await tab.export("png");
    const { time } = await tab.state();
    session.run(PROGRAM, "render", link, "--time", `${time}`, "-o", "native.png");
    assert.ok(session.pixels(picture).equals(session.pixels("native.png")), "the pixels are the command line's");

    await tab.page.reload();
    await tab.until("the work", (state) => state.pictures > 0 && state.title.includes("•"));
    assert.equal(await tab.share(), link);

    const other = await paused(link);
    assert.ok(difference(await shown(other), raised) < 0.5, "it is the same world");
    assert.deepEqual(session.errors, []);
    assert.deepEqual(session.requests.filter((address) => !address.startsWith(session.site) && !/^(blob|data):/.test(address)), []);
});

test("every kind of export is downloaded", async () => {
    const tab = await paused(linkTo(plot(0.3)));
    const [link, { time }] = [await tab.share(), await tab.state()];
    for (const format of ["csv", "svg", "glb"]) {
        session.run(PROGRAM, "render", link, "--time", `${time}`, "-o", `native.${format}`);
        const [own, native] = [await tab.export(format), `${session.folder}/native.${format}`].map((file) => fs.readFileSync(file));
        assert.ok(format === "csv" ? own.equals(native) : Math.abs(own.length / native.length - 1) < 0.01, format);
    }
    session.run(PROGRAM, "record", link, "-o", "frames");
    const [count, first] = [fs.readdirSync(`${session.folder}/frames`).filter((name) => name.endsWith(".png")).length, "frames/frame_00000.png"];
    for (const format of ["gif", "webm", "mp4"]) {
        const frames = session.run("ffmpeg", "-v", "error", "-i", await tab.export(format), "-vsync", "0", "-f", "rawvideo", "-pix_fmt", "rgb24", "-");
        assert.equal(frames.length, count * 320 * 180 * 3, format);
        assert.ok(difference(session.pixels(first), frames) < 6, format);
    }
    const scene = await tab.download("shared.ron", () => tab.click(...SAVE));
    assert.match(fs.readFileSync(scene, "utf8"), /spruce/);
});

test("scenes, pictures, palettes and heights are picked, dropped and pasted", async () => {
    const tab = await session.open("#burns-rug");
    const opens = (title) => tab.until(title, (state) => state.title.startsWith(title));
    const [chooser] = await Promise.all([tab.page.waitForFileChooser(), tab.click(...OPEN)]);
    await chooser.accept([session.write("twig.ron", "Reffye(steps: 3)"), session.write("mine.ron", '(seed: 77, layers: [(figure: Species("twig.ron"))])')]);
    await opens("mine");
    const link = await tab.share();
    assert.match(textOf(link), /steps: 3/);

    session.run(PROGRAM, "render", "burns-rug", "--size", "64x36", "-o", "rendered.png");
    await tab.drop({ "rug.png": fs.readFileSync(`${session.folder}/rendered.png`) });
    await opens("rug");
    await tab.page.evaluate((text) => navigator.clipboard.writeText(text), link);
    await tab.page.keyboard.down("Control");
    await tab.press("v");
    await tab.page.keyboard.up("Control");
    await opens("shared");

    const heights = Array.from({ length: 400 }, (_, point) => 3 * (point % 20)).join(" ");
    await tab.drop({ "slope.asc": `ncols 20\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 10\n${heights}` });
    await opens("slope");
    const stats = JSON.parse(session.run(PROGRAM, "stats", await tab.share(), "--time", "0"));
    assert.equal(stats.layers[0].highest, 57);

    await session.closeTabs();
    const rug = await session.open(linkTo("(layers: [(figure: Rug())])"));
    await rug.click(1100, 76);
    await rug.drop({ "sea.hex": "264653\n2a9d8f\ne9c46a" });
    assert.match(textOf(await rug.share()), /#2a9d8f/);
});

test("a bad link gives its cause over a working sandbox", async () => {
    const tab = await session.open(linkTo(plot()).slice(0, -20));
    await tab.until("the cause", (state) => state.notice.includes("damaged or cut short") && state.pictures > 0);
    for (const [link, cause] of [
        [linkTo(" ".repeat(30e6)), "past the limit"],
        [linkTo('(layers: [(figure: Species("other.ron"))])'), "other.ron"],
        ["#watershd", "watershed"],
        [linkTo('("<b>bold</b>")'), "<b>bold</b>"],
    ]) {
        await tab.page.evaluate((hash) => (location.hash = hash), link);
        await tab.until(cause, (state) => state.notice.includes(cause));
    }
    assert.equal(await tab.page.$("b"), null);
    await tab.page.evaluate(() => (location.hash = "oak"));
    await tab.until("the oak", (state) => state.title.startsWith("oak"));
});

test("one finger uses the tool, and two move the camera", async () => {
    const tab = await session.open(linkTo(plot()), { hasTouch: true });
    const protocol = await tab.page.createCDPSession();
    const swipe = async (fingers) => {
        for (const [step, type] of ["touchStart", "touchMove", "touchMove", "touchMove", "touchEnd"].entries()) {
            const touchPoints = type === "touchEnd" ? [] : fingers.map(([x, right], id) => ({ id, x: x + right * step, y: 400 }));
            await protocol.send("Input.dispatchTouchEvent", { type, touchPoints });
            await tab.frames();
        }
    };
    await tab.press("Space");
    await tab.click(...TIMELINE_END);
    await tab.page.touchscreen.tap(...RAISE);
    const far = await shown(tab);
    await swipe([[480, -20], [560, 20]]);
    assert.ok(difference(await shown(tab), far) > 5, "the camera moves");
    assert.doesNotMatch(textOf(await tab.share()), /Raise/);
    await swipe([[480, 20]]);
    assert.match(textOf(await tab.share()), /Raise/);
});

test("embed shows the picture alone", async () => {
    const tab = await session.open(`${linkTo('(background: "#c03020")')}&embed`);
    await tab.rest();
    const pixels = session.pixels(await tab.picture());
    assert.ok(difference(pixels, Buffer.alloc(pixels.length, "c03020", "hex")) < 0.5);
});
