// Sends the login form, then goes on to the page that the user asked for.
import { post } from "../common/api.js";
import { byId } from "../common/dom.js";

const name = /** @type {HTMLInputElement} */ (byId("name"));
const password = /** @type {HTMLInputElement} */ (byId("password"));
const submit = /** @type {HTMLButtonElement} */ (byId("submit"));

/**
 * Anybody can write a link to this page, so `next` counts only if it stays on this station.
 * @returns {string}
 */
function destination() {
    try {
        const url = new URL(new URLSearchParams(location.search).get("next") || "/", location.origin);
        if (url.protocol !== location.protocol || url.host !== location.host || url.pathname === "/login") return "/";
        url.hash ||= location.hash;
        return url.href;
    } catch {
        return "/";
    }
}

/** @param {Event} event */
async function logIn(event) {
    event.preventDefault();
    submit.disabled = true;
    byId("problem").textContent = "";
    try {
        await post("/session", { name: name.value.trim(), password: password.value });
        location.replace(destination());
    } catch (error) {
        byId("problem").textContent = `${/** @type {Error} */ (error).message}.`;
        password.value = "";
        password.focus();
        submit.disabled = false;
    }
}

byId("login").addEventListener("submit", logIn);
// A scanner ends a badge with Enter.
name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || password.value) return;
    event.preventDefault();
    password.focus();
});
