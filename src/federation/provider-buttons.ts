import { Injectable } from '@nestjs/common';
import { WALLET } from '../access/assurance.js';
import { SignInWays } from '../sessions/sign-in/sign-in-ways.js';
import { domainOf } from './providers/domains.js';
import { ProviderDirectory } from './providers/provider-directory.js';
import { routeOfProvider } from './providers/provider.entity.js';
import { WALLET_ROUTE } from './wallet/wallet.pages.js';

/** Puts the providers on the sign-in page. */
@Injectable()
export class ProviderButtons {
  constructor(providers: ProviderDirectory, ways: SignInWays) {
    ways.add(async () =>
      (await providers.active()).map(({ id, name, routedDomains }) => ({
        name,
        route: id === WALLET ? WALLET_ROUTE : routeOfProvider(id, 'start'),
        takes:
          routedDomains.length > 0 ? (login) => routedDomains.includes(domainOf(login)) : undefined,
      })),
    );
  }
}
