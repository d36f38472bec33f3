//! Calls a predicate module in native Wasmtime: the pooling allocator, fuel, and a fresh instance for each call.
//!
//! The argument is the module's path. For each line of input, which holds a count, it makes that many calls of the
//! module's first predicate and then writes a line.
use std::io::stdin;

use rmp::encode::{write_array_len, write_bin, write_nil, write_uint};
use wasmtime::{Config, Engine, InstancePre, Linker, Module, ModuleExport, PoolingAllocationConfig, Result, Store};

const FUEL: u64 = 100_000_000;
const PAGE_BYTES: usize = 65_536;

/// All that can be done before a call: the module is compiled and linked, and its exports are looked up.
struct Predicate {
    engine: Engine,
    linked: InstancePre<()>,
    memory: ModuleExport,
    allocate: ModuleExport,
    evaluate: ModuleExport,
}

impl Predicate {
    fn new(wasm: &[u8]) -> Result<Self> {
        let mut pool = PoolingAllocationConfig::new();
        // Memory that stays resident is reset by copying, which is quicker than by a system call and new page faults.
        pool.linear_memory_keep_resident(PAGE_BYTES).table_keep_resident(PAGE_BYTES);
        let engine = Engine::new(Config::new().consume_fuel(true).allocation_strategy(pool))?;
        let module = Module::new(&engine, wasm)?;
        let mut linker = Linker::new(&engine);
        linker.define_unknown_imports_as_traps(&module)?;
        let export = |name| module.get_export_index(name).expect("a predicate module's export");
        Ok(Self {
            linked: linker.instantiate_pre(&module)?,
            memory: export("memory"),
            allocate: export("cabi_realloc"),
            evaluate: export("evaluate"),
            engine,
        })
    }

    fn call(&self, call: &[u8]) -> Result<bool> {
        let mut store = Store::new(&self.engine, ());
        store.set_fuel(FUEL)?;
        let instance = self.linked.instantiate(&mut store)?;
        let mut find = |export| instance.get_module_export(&mut store, export).expect("an export of this module");
        let memory = find(&self.memory).into_memory().expect("a memory");
        let allocate = find(&self.allocate).into_func().expect("a function");
        let evaluate = find(&self.evaluate).into_func().expect("a function");
        let length = call.len() as u32;
        let pointer = allocate.typed::<(u32, u32, u32, u32), u32>(&store)?.call(&mut store, (0, 0, 1, length))?;
        memory.write(&mut store, pointer as usize, call)?;
        Ok(evaluate.typed::<(u32, u32, u32), u32>(&store)?.call(&mut store, (0, pointer, length))? == 1)
    }
}

/// A direct call with inline params: "The call" in docs/spec/guest-interface.md.
fn write_call(out: &mut Vec<u8>, params: &[u64]) -> Result<()> {
    out.clear();
    write_array_len(out, 2)?;
    write_array_len(out, params.len() as u32)?;
    for &param in params {
        let mut value = [0; 9];
        let mut rest = &mut value[..];
        write_uint(&mut rest, param)?;
        let unused = rest.len();
        write_array_len(out, 6)?;
        write_uint(out, 0)?;
        write_bin(out, &value[..value.len() - unused])?;
        for _ in 0..3 {
            write_nil(out)?;
        }
        write_uint(out, 0)?;
    }
    write_array_len(out, 3)?;
    write_uint(out, 2)?;
    write_nil(out)?;
    write_array_len(out, 0)?;
    Ok(())
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).expect("the path of a module");
    let predicate = Predicate::new(&std::fs::read(path)?)?;
    let mut call = Vec::new();
    for line in stdin().lines() {
        // Half of the calls are true, and every answer is checked.
        for i in 0..line?.parse::<u64>()? {
            write_call(&mut call, &[1000 + i, 1000 + (i & !1)])?;
            assert_eq!(predicate.call(&call)?, i % 2 == 0);
        }
        println!("done");
    }
    Ok(())
}
