// A guard for a balance, with no C library. docs/guides/languages.md explains it.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__asm__(".section .custom_section.proviso.manifest,\"\",@\n.incbin \"manifest.txt\"");

#define HOST(name) __attribute__((import_module("proviso:predicate/host@1.0.0"), import_name(name)))
#define EXPORT(name) __attribute__((export_name(name)))

HOST("reason") void host_reason(const char *text, size_t length);
HOST("fail") _Noreturn void host_fail(const char *text, size_t length);

#define REFUSE(text) (host_reason(text, sizeof text - 1), false)
#define FAIL(text) host_fail(text, sizeof text - 1)

enum { PAGE = 65536, KEY_BYTES = 32, REPLACE_STATE = 1 };
enum { NIL = 0xc0, BIN8 = 0xc4, UINT8 = 0xcc, STR8 = 0xd9, ARRAY16 = 0xdc };

// Takes from the memory that the module starts with, and grows it only when that runs out. Nothing is freed.
EXPORT("cabi_realloc") void *cabi_realloc(void *old, size_t old_size, size_t align, size_t size) {
  extern uint8_t __heap_base;
  static uint8_t *top = &__heap_base;
  uint8_t *start = __builtin_align_up(top, align);
  int64_t lacking = ((int64_t)(uintptr_t)start + size + PAGE - 1) / PAGE - __builtin_wasm_memory_size(0);
  if (lacking > 0 && __builtin_wasm_memory_grow(0, lacking) == SIZE_MAX) __builtin_trap();
  top = start + size;
  return start;
}

// `start` is null for nil.
typedef struct {
  const uint8_t *start;
  size_t size;
} Bytes;

static uint64_t big_endian(const uint8_t *at, size_t width) {
  uint64_t number = 0;
  while (width--) number = number << 8 | *at++;
  return number;
}

// The host writes the framing, so it needs no checks.
static const uint8_t *cursor;

// An array's count, the size of a string or of bytes, or an unsigned integer. Nil gives 0.
static uint32_t read_head(void) {
  uint8_t tag = *cursor++;
  if (tag <= NIL) return tag < 0x80 ? tag : tag & (tag < 0xa0 ? 15 : 31);
  size_t width = 1 << (tag - (tag >= ARRAY16 ? ARRAY16 - 1 : tag >= STR8 ? STR8 : tag >= UINT8 ? UINT8 : BIN8));
  cursor += width;
  return big_endian(cursor - width, width);
}

// A string, bytes or nil.
static Bytes read_bytes(void) {
  bool is_nil = *cursor == NIL;
  size_t size = read_head();
  cursor += size;
  return (Bytes){is_nil ? NULL : cursor - size, size};
}

typedef struct {
  Bytes data, current;
  // NIL unless the param is a proposal that the transaction has.
  uint8_t change;
} Param;

static Param read_param(void) {
  Param param;
  read_head();  // the array's count
  read_head();  // the kind
  param.data = read_bytes();
  read_bytes();  // the address
  param.change = *cursor++;
  param.current = read_bytes();
  read_head();  // the rivals
  return param;
}

// A state may be any bytes, so these two check all of a value. Any other encoding fails the call.
static uint64_t as_amount(Bytes value) {
  if (value.size == 1 && value.start[0] < 0x80) return value.start[0];
  unsigned format = value.size > 1 ? value.start[0] - UINT8 : 4;
  if (format > 3 || value.size != 1 + (1u << format)) FAIL("expected an integer from 0 to 2^64-1");
  return big_endian(value.start + 1, value.size - 1);
}

static const uint8_t *as_key(Bytes value) {
  if (value.size != 2 + KEY_BYTES || value.start[0] != BIN8 || value.start[1] != KEY_BYTES) FAIL("expected a key");
  return value.start + 2;
}

// Reads the trigger, which follows the params.
static bool is_signed_by(const uint8_t *key) {
  read_head();  // the array's count
  if (read_head() == 0) read_head();  // an intent's index
  else read_bytes();  // a guard's address, or nil
  for (uint32_t left = read_head(); left > 0; left--) {
    const uint8_t *signer = read_bytes().start;
    size_t same = 0;
    while (same < KEY_BYTES && signer[same] == key[same]) same++;
    if (same == KEY_BYTES) return true;
  }
  return false;
}

EXPORT("evaluate") bool evaluate(uint32_t entry, const uint8_t *call, size_t length) {
  cursor = call + 1;
  if (read_head() != 3) FAIL("expected three params");
  Param balance = read_param();
  const uint8_t *owner = as_key(read_param().data);
  uint64_t limit = as_amount(read_param().data);
  if (balance.change == NIL) FAIL("expected a proposal");
  if (balance.change != REPLACE_STATE) return REFUSE("only the balance may change");
  uint64_t before = as_amount(balance.current), after = as_amount(balance.data);
  if (after >= before) return true;
  if (!is_signed_by(owner)) return REFUSE("only the owner may spend");
  return before - after <= limit || REFUSE("that is over the limit");
}
