// uint_equal as an Extism plugin. Its input is a MessagePack array of two unsigned integers, and its output one byte.
import { Host } from "@extism/as-pdk";

let at = 0;

function readUnsigned(input: Uint8Array): u64 {
  const tag = input[at++];
  if (tag < 0x80) return tag;
  assert(tag >= 0xcc && tag <= 0xcf);
  let value: u64 = 0;
  for (let left = 1 << (tag - 0xcc); left > 0; left--) value = (value << 8) | input[at++];
  return value;
}

export function uint_equal(): i32 {
  const input = Host.input();
  assert(input[0] == 0x92);
  at = 1;
  const output = new Uint8Array(1);
  const first = readUnsigned(input);
  output[0] = u8(first == readUnsigned(input));
  Host.output(output);
  return 0;
}
