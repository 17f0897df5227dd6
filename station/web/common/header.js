// Draws the bar at the top of every page: the links to the pages, the station's name and who is logged in.
import { get, remove } from "./api.js";
import { el, fill, quiet } from "./dom.js";

async function logOut() {
    dispatchEvent(new Event("logout"));
    await remove("/session");
    location.assign("/login");
}

/**
 * Fills a <header class="masthead">.
 * @param {HTMLElement} header
 * @param {"operator" | "quality"} page
 * @returns {Promise<{session: import("./types.js").Session, status: any}>}
 */
export async function showHeader(header, page) {
    const [session, status] = await Promise.all([get("/session"), get("/status")]);
    const link = (/** @type {string} */ to, /** @type {string} */ title) =>
        el("a", { href: `/${to}`, "aria-current": to === page && "page" }, title);
    fill(
        header,
        el("span", { class: "brand" }, "lcmstation"),
        el("nav", { "aria-label": "Pages" }, status.station && link("operator", "Operator"), link("quality", "Quality")),
        status.simulated && el("span", { class: "badge simulated" }, "SIMULATED"),
        status.station && quiet(status.station),
        session.accounts && [
            el("span", {}, `${session.name} `, quiet(`(${session.role})`)),
            el("button", { type: "button", onclick: logOut }, "Log out"),
        ],
    );
    return { session, status };
}
