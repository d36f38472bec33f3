"""The second host's signature checks, written from docs/spec/ alone, with textbook arithmetic."""

import base64
import hashlib
import re

import msgpack
from Crypto.Hash import keccak

P = 2**255 - 19
L = 2**252 + 27742317777372353535851937790883648493
D = -121665 * pow(121666, -1, P) % P
IDENTITY = (0, 1)


def add(a, b):
    t = D * a[0] * b[0] * a[1] * b[1]
    return ((a[0] * b[1] + a[1] * b[0]) * pow(1 + t, -1, P) % P, (a[1] * b[1] + a[0] * b[0]) * pow(1 - t, -1, P) % P)


def multiply(n, point):
    total = IDENTITY
    while n:
        total, point, n = add(total, point) if n & 1 else total, add(point, point), n >> 1
    return total


def point_of(encoding):
    """The point, if the encoding is canonical and its order is not small."""
    sign, y = divmod(int.from_bytes(encoding, "little"), 2**255)
    square = (y * y - 1) * pow(D * y * y + 1, -1, P) % P
    x = pow(square, (P + 3) // 8, P)
    if x * x % P != square:
        x = x * pow(2, (P - 1) // 4, P) % P
    if y >= P or x * x % P != square or multiply(8, (x, y)) == IDENTITY:
        return None
    return (x if x & 1 == sign else P - x, y)


BASE = point_of((4 * pow(5, -1, P) % P).to_bytes(32, "little"))


def verify_ed25519(key, message, signature):
    if len(key) != 32 or len(signature) != 64:
        return False
    a, r, s = point_of(key), point_of(signature[:32]), int.from_bytes(signature[32:], "little")
    h = int.from_bytes(hashlib.sha512(signature[:32] + key + message).digest(), "little") % L
    return bool(a and r) and s < L and multiply(s, BASE) == add(r, multiply(h, a))


class Curve:
    """y² = x³ + ax + b modulo p, with a group of order n. None is the point at infinity."""

    def __init__(self, p, a, b, n, base_x, base_odd):
        self.p, self.a, self.b, self.n = p, a, b, n
        self.base = self.lift(base_x, base_odd)

    def holds(self, x, y):
        return x < self.p and y < self.p and (x**3 + self.a * x + self.b - y * y) % self.p == 0

    def lift(self, x, odd):
        y = pow(x**3 + self.a * x + self.b, (self.p + 1) // 4, self.p)
        return (x, y if y & 1 == odd else self.p - y) if self.holds(x, y) else None

    def add(self, one, other):
        if not one or not other:
            return one or other
        (x, y), (u, v) = one, other
        if x == u and (y + v) % self.p == 0:
            return None
        rise, run = (3 * x * x + self.a, 2 * y) if x == u else (v - y, u - x)
        slope = rise * pow(run, -1, self.p)
        sum_x = (slope * slope - x - u) % self.p
        return sum_x, (slope * (x - sum_x) - y) % self.p

    def combine(self, of_base, of_point, point, divisor):
        """(of_base G + of_point point) / divisor"""
        i, j = (each * pow(divisor, -1, self.n) % self.n for each in (of_base, of_point))
        terms, total = (None, self.base, point, self.add(self.base, point)), None
        for bit in reversed(range(256)):
            total = self.add(self.add(total, total), terms[(i >> bit & 1) + 2 * (j >> bit & 1)])
        return total


SECP256K1 = Curve(
    2**256 - 2**32 - 977,
    0,
    7,
    0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141,
    0x79BE667EF9DCBBAC55A06295CE870B07029BFCDB2DCE28D959F2815B16F81798,
    0,
)
P256 = Curve(
    2**256 - 2**224 + 2**192 + 2**96 - 1,
    -3,
    0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B,
    0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551,
    0x6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296,
    1,
)


def sha256(data):
    return hashlib.sha256(data).digest()


def keccak256(data):
    return keccak.new(data=data, digest_bits=256).digest()


def number(data):
    return int.from_bytes(data, "big")


def recover_secp256k1(digest, signature):
    if len(digest) != 32 or len(signature) != 65 or signature[64] not in (0, 1, 27, 28):
        return b""
    r, s = number(signature[:32]), number(signature[32:64])
    point = 0 < r < SECP256K1.n and 0 < s < SECP256K1.n and SECP256K1.lift(r, signature[64] % 27)
    key = point and SECP256K1.combine(-number(digest), s, point, r)
    return b"".join(each.to_bytes(32, "big") for each in key or ())


def verify_p256(key, message, signature):
    x, y, r, s = number(key[:32]), number(key[32:]), number(signature[:32]), number(signature[32:])
    if len(key) != 64 or len(signature) != 64 or not (P256.holds(x, y) and 0 < r < P256.n and 0 < s < P256.n):
        return False
    total = P256.combine(number(sha256(message)), r, (x, y), s)
    return total is not None and total[0] % P256.n == r


def is_ethereum(address, value, body, intent_id):
    if not isinstance(value, bytes) or len(value) != 65 or value[64] < 27 or number(value[32:64]) > SECP256K1.n // 2:
        return False
    _, chain_id, expiry, _, authorizes, _ = body
    domain = map(keccak256, (b"EIP712Domain(string name,string version)", b"Proviso", b"1"))
    message = (
        keccak256(b"Intent(string chainId,uint64 expiry,string[] authorizes,bytes32 id)"),
        keccak256(chain_id.encode()),
        expiry.to_bytes(32, "big"),
        keccak256(b"".join(keccak256(each.encode()) for each in authorizes)),
        intent_id,
    )
    digest = keccak256(b"\x19\x01" + keccak256(b"".join(domain)) + keccak256(b"".join(message)))
    key = recover_secp256k1(digest, value)
    return bool(key) and keccak256(key)[12:] == address


def is_passkey(key, value, _, intent_id):
    if not isinstance(value, list) or [type(part) for part in value] != [bytes] * 3:
        return False
    authenticator, client, signature = value
    start = b'{"type":"webauthn.get","challenge":"' + base64.urlsafe_b64encode(intent_id).rstrip(b"=") + b'"'
    return (
        37 <= len(authenticator) <= 1024
        and authenticator[32] & 1
        and len(client) <= 2048
        and client.startswith(start)
        and number(signature[32:]) <= P256.n // 2
        and verify_p256(key, authenticator + sha256(client), signature)
    )


def is_ed25519(key, value, _, intent_id):
    return isinstance(value, bytes) and verify_ed25519(key, intent_id, value)


SCHEMES = {"ed25519": (32, is_ed25519), "ethereum": (20, is_ethereum), "passkey": (64, is_passkey)}


def signers_of(transaction):
    """The signers of a transaction's first intent."""
    body, calldata = msgpack.unpackb(transaction)[1][0]
    intent_id = sha256(msgpack.packb(body))
    for name, value in calldata.items():
        scheme, _, digits = name.partition(":")
        length, holds = SCHEMES.get(scheme, (0, None))
        if holds and re.fullmatch("[0-9a-f]{2}" * length, digits):
            key = bytes.fromhex(digits)
            if holds(key, value, body, intent_id):
                yield key if scheme == "ed25519" else sha256(f"proviso/signer/1/{scheme}:".encode() + key)
