import { type ChainInfo, holdsAssets } from '../authenticator/app-info.js';
import { type Fields, isFields } from '../wire/fields.js';

const TIME_LIMIT = 5000;

/** What the chain holds of an asset, if it knows the address. It throws if it cannot be asked. */
export async function readAsset(chain: ChainInfo, address: string): Promise<Fields | undefined> {
  if (!holdsAssets(chain)) throw new Error('There is no chain on which to look up an asset.');
  const query = `{
    getAssetState(address: ${JSON.stringify(address)}) {
      state { address owner issuer parent tags consumedTime }
    }
  }`;
  const response = await fetch(chain.host, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
    redirect: 'error',
    signal: AbortSignal.timeout(TIME_LIMIT),
  });
  const body: unknown = await response.json().catch(() => undefined);
  const result = isFields(body) && isFields(body.data) ? body.data.getAssetState : undefined;
  if (!response.ok || !isFields(result))
    throw new Error(`The chain did not answer the query for an asset (HTTP ${response.status}).`);
  return isFields(result.state) && result.state.address === address ? result.state : undefined;
}
