/* One validator under a real CometBFT, for the tests of anything that talks to a chain. */
import { MemoryState } from "proviso";
import { formatState } from "../../dist/client/json/index.js";
import { scratch } from "../chain/workload.js";
import { cometbft } from "./tools.js";
import { createValidators } from "./validator.js";

/**
 * Resolves after the first block. `config` changes CometBFT's config.toml, as in `{ "mempool.size": 2 }`, and `args` are
 * further options of `proviso node`. `restart` kills both processes and starts them again at the same URL.
 */
export async function startComet({ genesis, chainId, config = {}, args = [] }) {
  const folders = scratch();
  const [validator] = await createValidators({
    cometbft: await cometbft(),
    nodes: [process.execPath],
    folder: folders.path(),
    chainId,
    appState: formatState({ state: new MemoryState(genesis) }),
    config,
  });
  const stop = async () => {
    await validator.stop("SIGKILL");
    folders.remove();
  };
  const restart = async () => {
    await validator.stop("SIGKILL");
    await validator.start(args);
  };
  try {
    await validator.start(args);
    await validator.reaches(1);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: validator.url, validator, stop, restart };
}
