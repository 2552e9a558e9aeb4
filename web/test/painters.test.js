// Each way of painting shows what the command line renders.
const assert = require("node:assert/strict");
const { test } = require("node:test");
const { PROGRAM, Session, WEBGPU, difference, linkTo, plot } = require("./support.js");

const GROWN = plot(600).replace("head_start: 0, pace: 8", "head_start: 30, pace: 0");
const OAK = '(duration: 600, wind: (), layers: [(figure: Species("oak"), grow: (0, 0))])';

async function compare(session, scene, options, painter, viewport, most) {
    const quiet = painter === "gpu" ? 10 : 2;
    const tab = await session.open(`${linkTo(scene)}&embed${options}`, { ...viewport, height: viewport.height / 2 });
    await tab.page.focus("canvas");
    await tab.until(painter, (state) => state.painter === painter || state.notice, 300);
    await tab.press(" ");
    await tab.rest(quiet);
    // A new size takes a new picture, from the painter that it has by now.
    const { pictures } = await tab.state();
    await tab.page.setViewport(viewport);
    await tab.until("a new picture", (state) => state.pictures > pictures || state.notice);
    await tab.rest(quiet);
    const [state, shown] = [await tab.state(), session.pixels(await tab.picture())];
    session.run(PROGRAM, "render", linkTo(scene), "--size", "640x360", "--time", `${state.time}`, "-o", "native.png");
    assert.equal(state.painter, painter, state.notice);
    const off = difference(shown, session.pixels("native.png"));
    assert.ok(off < most, `${off}`);
    await tab.page.close();
}

test("WebGPU paints, on SwiftShader", async (context) => {
    const session = await Session.start("chrome", WEBGPU);
    context.after(() => session.close());
    for (const scene of [OAK, GROWN]) await compare(session, scene, "&painter=gpu", "gpu", { width: 640, height: 360 }, 3);
});

test("at a pixel ratio of 2 it has every pixel", async (context) => {
    const session = await Session.start("chrome", ["--force-device-scale-factor=2"]);
    context.after(() => session.close());
    await compare(session, OAK, "", "cpu", { width: 320, height: 180, deviceScaleFactor: 2 }, 0.1);
});

test("Firefox falls back to the CPU", async (context) => {
    const session = await Session.start("firefox");
    context.after(() => session.close());
    await compare(session, GROWN, "", "cpu", { width: 640, height: 360 }, 0.1);
});
