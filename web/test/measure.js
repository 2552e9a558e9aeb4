// Measures the site against the native window: xvfb-run -s "-screen 0 1280x720x24" node web/test/measure.js [SCENE...]
const { spawnSync } = require("node:child_process");
const { PROGRAM, Session, sleep } = require("./support.js");

const SECONDS = 10;

function timed(...words) {
    const began = performance.now();
    const { stdout, stderr, status } = spawnSync(PROGRAM, words, { encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    return { said: stdout.trim(), seconds: (performance.now() - began) / 1000 };
}

async function measure(scene) {
    const session = await Session.start("chrome");
    const tab = await session.open(`#${scene}`);
    const first = await tab.state();
    await tab.page.evaluate(() => (window.longestFreeze = 0));
    await sleep(1000 * SECONDS);
    const played = await tab.state();
    await tab.press("Space");
    await tab.page.evaluate(() => (window.longestFreeze = 0));
    await tab.press("End");
    await tab.until("the end", (state) => state.pictures > played.pictures);
    await tab.rest();
    const jumped = await tab.state();
    await tab.page.close();

    const native = timed("render", scene, "--time", "0", "--size", "832x468", "-o", `${session.folder}/first.png`).seconds;
    const seconds = first.firstPicture / 1000;
    console.log(scene);
    console.log(`  the first picture: ${seconds.toFixed(1)} s against ${native.toFixed(1)} s, ratio ${(seconds / native).toFixed(1)}`);
    console.log(`  pictures a second: ${((played.pictures - first.pictures) / SECONDS).toFixed(1)} against ${timed(scene, "--time-frames", `${SECONDS}`).said}`);
    console.log(`  the longest freeze: ${[first, played, jumped].map((state) => state.longestFreeze.toFixed(0)).join(", ")} ms in loading, playing, and a jump to the end`);
    await session.close();
}

(async () => {
    for (const scene of process.argv.length > 2 ? process.argv.slice(2) : ["watershed", "valley"]) await measure(scene);
})();
