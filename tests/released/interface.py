"""Lists the names that other programs and people's files may rely on.

Usage: interface.py LCMSTATION LCMSIM SCHEMA-FOLDER OPENAPI-JSON

Each line is a place, a colon, and the names that are valid there. A place is a path from the root of its document, so
the list does not depend on how a schema is divided into definitions.
"""
import collections
import json
import pathlib
import re
import subprocess
import sys

names = collections.defaultdict(set)


def help_text(*command):
    return subprocess.run([*command, "--help"], check=True, capture_output=True, encoding="utf-8").stdout


def add_program(name, *command):
    """Adds a program's or command's flags, and the commands or actions that its help lists. Returns the latter."""
    text = help_text(*command)
    listed = re.findall(r"^  ([a-z][a-z-]*) +[A-Z]", text, re.MULTILINE)
    names[name].update(listed, re.findall(r"--[a-z][a-z-]*", text))
    return listed


def resolve(document, node):
    """Follows a $ref, if the node has one."""
    if "$ref" not in node:
        return node
    target = document
    for key in node["$ref"].split("/")[1:]:
        target = target[key]
    return target


def add_schema(document, schema, place, enclosing=()):
    """Adds the keys and fixed values of a JSON Schema. A definition that contains itself is entered only once."""
    if not isinstance(schema, dict):
        return

    def add(part, suffix=""):
        add_schema(document, part, place + suffix, enclosing)

    if "$ref" in schema and schema["$ref"] not in enclosing:
        add_schema(document, resolve(document, schema), place, (*enclosing, schema["$ref"]))
    for key, part in schema.get("properties", {}).items():
        names[place].add(key)
        add(part, "/" + key)
    for value in [*schema.get("enum", []), schema.get("const")]:
        if isinstance(value, str) and value not in ("yes", "no", "on", "off"):
            names[place].add("=" + value.replace(" ", "_"))
    for part in schema.get("allOf", []) + schema.get("anyOf", []) + schema.get("oneOf", []):
        add(part)
    add(schema.get("items"), "[]")
    add(schema.get("additionalProperties"), "/*")
    tested = schema.get("if", {}).get("properties", {})
    add(schema.get("then"), "".join(f"({key}={part['const']})" for key, part in tested.items() if "const" in part))
    add(schema.get("else"))


def add_body(document, body, place):
    for media_type, media in resolve(document, body).get("content", {}).items():
        names[place].add(media_type)
        add_schema(document, media.get("schema"), place + " ")


def add_routes(document):
    for path, item in document["paths"].items():
        for method in item.keys() & {"get", "post", "put", "patch", "delete"}:
            route, operation = f"{method.upper()} {path}", item[method]
            for parameter in item.get("parameters", []) + operation.get("parameters", []):
                parameter = resolve(document, parameter)
                names[route].add(parameter["name"])
                add_schema(document, parameter.get("schema"), f"{route} {parameter['name']}")
            add_body(document, operation.get("requestBody", {}), route + " request")
            for status, response in operation["responses"].items():
                names[route].add(status)
                if status.startswith("2"):
                    add_body(document, response, f"{route} {status}")
    add_body(document, document["components"]["responses"]["Problem"], "any problem")


def main(station, simulator, schemas, openapi):
    for command in add_program("lcmstation", station):
        add_program("lcmstation " + command, station, command)
    add_program("lcmsim", simulator)
    for kind in ("recipe", "bench", "profile"):
        schema = json.loads(pathlib.Path(schemas, kind + ".schema.json").read_bytes())
        add_schema(schema, schema, kind + " ")
    add_routes(json.loads(pathlib.Path(openapi).read_bytes()))
    for place in sorted(names):
        print(f"{place.strip()}: {' '.join(sorted(names[place]))}")


main(*sys.argv[1:])
