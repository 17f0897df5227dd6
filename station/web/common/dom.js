// Builds DOM elements. Text is always set as text, so nothing from a label or a person can become markup.

/** @typedef {Node | string | number | false | null | undefined} Child */
/**
 * A function is a listener (`onclick`); `style` is an object, since the content security policy forbids the attribute.
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown) | Record<string, string>>} Attributes
 */

/**
 * Replaces what an element holds. `false`, `null` and `undefined` are left out.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
    const given = children.flat().filter((child) => child !== false && child !== null && child !== undefined);
    parent.replaceChildren(...given.map((child) => (child instanceof Node ? child : String(child))));
}

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 * @returns {E}
 */
function furnish(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
        if (value === false || value === null || value === undefined) continue;
        if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
        else if (typeof value !== "object") element.setAttribute(name, value === true ? "" : String(value));
        else for (const [property, setting] of Object.entries(value)) element.style.setProperty(property, setting);
    }
    fill(element, ...children);
    return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function el(tag, attributes = {}, ...children) {
    return furnish(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 * @returns {SVGElementTagNameMap[T]}
 */
export function svg(tag, attributes = {}, ...children) {
    return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
    const element = document.getElementById(id);
    if (!element) throw new Error(`the page has no #${id}`);
    return element;
}

/**
 * Shows text of lesser importance in grey.
 * @param {...Child} text
 */
export function quiet(...text) {
    return el("span", { class: "quiet" }, ...text);
}

/** @type {Record<string, string>} */
const SIGNS = { pass: "✓", fail: "✕", marginal: "△", waived: "◇", error: "!", invalid: "?", aborted: "■", running: "▶" };

/**
 * Shows a verdict or an outcome by sign and word as well as by colour.
 * @param {string} outcome
 * @param {string} [text] to show in place of the outcome's name
 * @returns {HTMLElement}
 */
export function badge(outcome, text = outcome) {
    const sign = SIGNS[outcome] && el("span", { "aria-hidden": "true" }, `${SIGNS[outcome]} `);
    return el("span", { class: `badge ${outcome}` }, sign, text);
}

/**
 * Splits a dotted name so that the line may wrap after each dot.
 * @param {string} name
 * @returns {Child[]}
 */
export function breakable(name) {
    return name.split(/(?<=\.)/).flatMap((part) => [part, el("wbr")]);
}
