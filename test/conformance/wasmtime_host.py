"""A second host, written from docs/spec/ alone. It runs metered modules on Wasmtime, in a new instance for each call.

Usage: wasmtime_host.py VECTORS.json METERED.json COMPONENT.wasm
"""

import base64
import json
import sys

import signatures
import wasmtime
from wasmtime import component


class Reader:
    def __init__(self, data):
        self.data, self.at = data, 0

    def number(self):
        value = shift = 0
        while True:
            byte = self.take(1)[0]
            value, shift = value | (byte & 127) << shift, shift + 7
            if byte < 128:
                return value

    def take(self, count):
        self.at += count
        return self.data[self.at - count : self.at]


def measure(wasm):
    """The pages, globals and parts of an admitted module, as the prices count them."""
    reader, sections = Reader(wasm[8:]), {}
    while reader.at < len(reader.data):
        section = reader.number()
        sections[section] = Reader(reader.take(reader.number()))
    imports, functions, tables, _, globals_, segments, data = (
        sections[i].number() if i in sections else 0 for i in (2, 3, 4, 5, 6, 9, 11)
    )
    parts = imports + functions + globals_ + data
    if tables:
        sections[4].take(2)
        parts += sections[4].number()
    for _ in range(segments):
        named = sections[9].number() == 2
        for _ in range(5 if named else 3):
            sections[9].number()
        parts += len([sections[9].number() for _ in range(sections[9].number())])
    sections[5].take(1)
    return sections[5].number(), globals_, parts


class Stop(Exception):
    """Ends the call as failed, or as out of gas if the gas is negative."""


class Call:
    def __init__(self, engine, module, profile, vector):
        self.profile, self.prices, self.vector = profile, profile["callPrices"], vector
        self.store = wasmtime.Store(engine)
        self.may_call_host = False
        self.claims = iter(vector.get("claims", ()))
        imports = [wasmtime.Func(self.store, each.type, self.host_function(each.name)) for each in module.imports]
        self.exports = wasmtime.Instance(self.store, module, imports).exports(self.store)
        self.memory, self.gas, self.stack = (self.exports[name] for name in ("memory", "proviso.gas", "proviso.stack"))

    def host_function(self, name):
        def function(*args):
            self.charge(self.prices["hostCall"])
            if not self.may_call_host:
                raise Stop
            return getattr(self, name.replace("-", "_"))(*(arg % 2**32 for arg in args))

        return function

    def subtract(self, gas):
        self.gas.set_value(self.store, self.gas.value(self.store) - gas)

    def charge(self, gas):
        self.subtract(gas)
        if self.gas.value(self.store) < 0:
            raise Stop

    def check(self, pointer, length):
        if pointer + length > self.memory.data_len(self.store):
            raise Stop

    def read(self, pointer, length):
        self.charge(length * self.prices["byte"])
        self.check(pointer, length)
        return bytes(self.memory.read(self.store, pointer, pointer + length)) if length else b""

    def place(self, data):
        self.charge(len(data) * self.prices["byte"])
        self.may_call_host = False
        pointer = self.exports["cabi_realloc"](self.store, 0, 0, 1, len(data)) % 2**32
        self.may_call_host = True
        self.check(pointer, len(data))
        if data:
            self.memory.write(self.store, data, pointer)
        return pointer

    def give(self, data, out):
        pointer = self.place(data)
        self.check(out, 8)
        if out % 4:
            raise Stop
        self.memory.write(self.store, (pointer | len(data) << 32).to_bytes(8, "little"), out)

    def give_view(self, view, out):
        self.charge(len(view) * self.prices["viewByte"])
        self.give(view, out)

    def transaction(self, out):
        self.give_view(bytes.fromhex(self.vector.get("transaction", "93909000")), out)

    def proposals(self, pointer, length, out):
        address = self.read(pointer, length).decode(errors="replace")
        self.give_view(bytes.fromhex(self.vector.get("proposals", {}).get(address, "90")), out)

    def verify_ed25519(self, *args):
        self.charge(self.prices["verify"] + args[3] * self.prices["verifyByte"])
        return int(signatures.verify_ed25519(*(self.read(*args[i : i + 2]) for i in (0, 2, 4))))

    def sha256(self, pointer, length, out):
        self.charge(self.prices["sha256"] + length * self.prices["sha256Byte"])
        self.give(signatures.sha256(self.read(pointer, length)), out)

    def keccak256(self, pointer, length, out):
        prices = self.profile["cryptoPrices"]
        self.charge(prices["keccak256"] + length * prices["keccak256Byte"])
        self.give(signatures.keccak256(self.read(pointer, length)), out)

    def recover_secp256k1(self, *args):
        self.charge(self.profile["cryptoPrices"]["recoverSecp256k1"])
        self.give(signatures.recover_secp256k1(self.read(*args[0:2]), self.read(*args[2:4])), args[4])

    def verify_p256(self, *args):
        prices = self.profile["cryptoPrices"]
        self.charge(prices["verifyP256"] + args[3] * prices["verifyP256Byte"])
        return int(signatures.verify_p256(*(self.read(*args[i : i + 2]) for i in (0, 2, 4))))

    def claim(self, _, *lists):
        """The vector holds what the validator made of each claim."""
        self.charge(self.prices["claim"])
        if "claims" not in self.vector:
            raise Stop
        for i in range(0, len(lists), 2):
            self.read(*lists[i : i + 2])
        noted = next(self.claims)
        self.charge(noted["gas"])
        if "answer" not in noted:
            raise Stop
        return int(noted["answer"])

    def claim_alone(self, param):
        self.claim(param)

    def log(self, pointer, length):
        self.read(pointer, length)

    reason = log

    def fail(self, pointer, length):
        self.read(pointer, length)
        raise Stop

    def verdict_of(self, task):
        try:
            verdict = task()
        except (Stop, wasmtime.Trap) as error:
            native_overflow = getattr(error, "trap_code", None) == wasmtime.TrapCode.STACK_OVERFLOW
            if native_overflow or self.stack.value(self.store) == -2:
                raise
            verdict = "failed"
        if verdict == "failed":
            slots = self.profile["callLimits"]["stack"] - self.stack.value(self.store)
            self.subtract(self.prices["trap"] + slots * self.prices["trapSlot"])
        return verdict

    def outcome(self, verdict, limit):
        left = self.gas.value(self.store)
        return ("out-of-gas", limit) if left < 0 else (verdict, limit - left)

    def start(self):
        """The engine has run the start function."""

        def initialize():
            if self.profile.get("runsInitialize") and self.exports.get("_initialize"):
                self.exports["_initialize"](self.store)
            return "true"

        return self.outcome(self.verdict_of(initialize), self.profile["callLimits"]["startGas"])

    def run(self, declared_pages, globals_, parts):
        prices, load = self.prices, self.profile["loadPrices"]
        limit, data = self.vector["gasLimit"], bytes.fromhex(self.vector["input"])
        _, start_gas = self.start()
        pages = self.memory.size(self.store)

        def evaluate():
            self.charge(prices["call"] + pages * prices["resetPage"] + globals_ * prices["resetGlobal"])
            result = self.exports["evaluate"](self.store, self.vector["entry"], self.place(data), len(data))
            return {0: "false", 1: "true"}.get(result, "failed")

        self.gas.set_value(self.store, limit)
        verdict = self.verdict_of(evaluate)
        if self.memory.size(self.store) > pages:
            instance = load["instance"] + declared_pages * load["instancePage"] + parts * load["instanceElement"]
            self.subtract(instance + start_gas)
        return self.outcome(verdict, limit)


def replay(vectors, metered, level):
    config = wasmtime.Config()
    config.cranelift_opt_level = level
    config.max_wasm_stack = 1 << 20
    engine = wasmtime.Engine(config)
    modules = {name: wasmtime.Module(engine, base64.b64decode(text)) for name, text in metered.items()}
    failures = []
    every = vectors["calls"] + vectors.get("starts", [])
    for vector in every:
        call = Call(engine, modules[vector["module"]], vectors["profile"], vector)
        wasm = base64.b64decode(vectors["modules"][vector["module"]])
        found = call.run(*measure(wasm)) if "entry" in vector else call.start()
        call.store.close()
        if found != (vector["verdict"], vector["gasUsed"]):
            failures.append(f"{vector['name']}: {found}, not {vector['verdict']}, {vector['gasUsed']}")
    return {"compared": len(every), "failures": failures}


def replay_signatures(vectors):
    """A transaction that names a signer is accepted exactly if that one signed its intent."""
    signed = [each for each in vectors["transactions"] if "signer" in each]
    failures = []
    for each in signed:
        found = [signer.hex() for signer in signatures.signers_of(bytes.fromhex(each["bytes"]))]
        if found != [each["signer"]] * (each["code"] == "accepted"):
            failures.append(f"{each['name']}: signed by {found}, and it is {each['code']}")
    return {"compared": len(signed), "failures": failures}


def replay_component(vectors, path):
    """The component wraps /std/1/compare, whose predicates ask the host for nothing."""
    engine = wasmtime.Engine()
    loaded = component.Component.from_file(engine, path)
    linker = component.Linker(engine)
    linker.define_unknown_imports_as_traps(loaded)
    calls = [vector for vector in vectors["calls"] if vector["module"] == "/std/1/compare"]
    failures = []
    for vector in calls:
        store = wasmtime.Store(engine)
        evaluate = linker.instantiate(store, loaded).get_func(store, "evaluate")
        try:
            verdict = str(evaluate(store, vector["entry"], bytes.fromhex(vector["input"]))).lower()
        except wasmtime.WasmtimeError:
            verdict = "failed"
        if verdict != vector["verdict"]:
            failures.append(f"{vector['name']}: {verdict}, not {vector['verdict']}")
    return {"compared": len(calls), "failures": failures}


def read_json(path):
    with open(path, encoding="utf-8") as file:
        return json.load(file)


if __name__ == "__main__":
    VECTORS, METERED = read_json(sys.argv[1]), read_json(sys.argv[2])
    reports = {f"optimisation {level}": replay(VECTORS, METERED, level) for level in ("none", "speed")}
    if "signatureSchemes" in VECTORS["profile"]:
        reports["signatures"] = replay_signatures(VECTORS)
    print(json.dumps({**reports, "component": replay_component(VECTORS, sys.argv[3])}))
