// Keeps the page's state up to date from the station's event stream, and reconnects when the stream is lost.
import { apiUrl, get } from "../common/api.js";
import { takeScannerNews } from "./scanner.js";
import { changed, state } from "./state.js";

// The station sends something every second. After this long, "safe to unplug" is no longer to be believed.
const SILENCE_MS = 4000;
const RETRY_MS = 1000;

/** @param {import("./state.js").Fixture} fixture */
function takeFixture(fixture) {
    state.fixtures.set(fixture.name, { ...fixture, heard_at: performance.now() });
    if (!fixture.run) return;
    state.nextModule.delete(fixture.name);
    // The scan is kept until its run has begun, or the last verdict and "safe to unplug" would show in between.
    if (state.scanned?.fixture === fixture.name) state.scanned = null;
}

/** @type {Record<string, (data: any) => void>} */
const READERS = {
    status(status) {
        state.connected = true;
        state.scanned = state.scanned?.needs_engineer ? state.scanned : null;
        state.fixtures.clear();
        state.readings.clear();
        state.scanners.clear();
        state.reload = status.reload;
        state.destinations = status.uplink.destinations;
        status.fixtures.forEach(takeFixture);
        for (const scanner of status.scanners) state.scanners.set(scanner.fixture, scanner);
    },
    reload(/** @type {import("./state.js").Reload & {fixtures: import("./state.js").Fixture[]}} */ reload) {
        state.reload = reload;
        // A known fixture keeps its state, since its own events may be newer than this one.
        const known = new Map(state.fixtures);
        state.fixtures.clear();
        for (const fixture of reload.fixtures)
            state.fixtures.set(fixture.name, known.get(fixture.name) ?? { ...fixture, heard_at: performance.now() });
    },
    uplink({ destinations }) {
        state.destinations = destinations;
    },
    fixture: takeFixture,
    scanner: takeScannerNews,
    start({ fixture }) {
        state.readings.delete(fixture);
    },
    reading(reading) {
        const readings = state.readings.get(reading.fixture) ?? new Map();
        state.readings.set(reading.fixture, readings.set(reading.name, reading));
    },
    heartbeat() {},
};

/** @type {EventSource | undefined} */
let source;
let timer = 0;

function disconnect() {
    source?.close();
    clearTimeout(timer);
    state.connected = false;
    changed();
}

function reconnect() {
    disconnect();
    // An event source cannot tell why it failed. This leads to the login page if the session is over.
    get("/session").catch(() => {});
    timer = setTimeout(connect, RETRY_MS);
}

function expectNews() {
    clearTimeout(timer);
    timer = setTimeout(reconnect, SILENCE_MS);
}

function connect() {
    source?.close();
    source = new EventSource(apiUrl("/events"));
    source.addEventListener("error", reconnect);
    for (const [type, read] of Object.entries(READERS))
        source.addEventListener(type, ({ data }) => {
            expectNews();
            read(JSON.parse(data));
            changed();
        });
    expectNews();
}

export function followStation() {
    // A browser allows six connections to a host, and hidden tabs must not take the one that Stop needs.
    const follow = () => (document.hidden ? disconnect() : connect());
    document.addEventListener("visibilitychange", follow);
    // The station cuts the stream of a session that ends. Should the logout fail, the silence brings the stream back.
    addEventListener("logout", () => {
        disconnect();
        expectNews();
    });
    follow();
}
