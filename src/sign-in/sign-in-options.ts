import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Extensions } from '../platform/extensions.js';

/** A way in that a later module offers, as a button on the sign-in page. */
export interface SignInOption {
  name: string;
  /** It gets the sign-in's parameters, and ends in `SignInSteps`. */
  route: string;
  /** Whether what was typed as the name leads here, in place of a password. */
  takes?: (login: string) => boolean;
}

/** On a method that gives the options of its module. */
export const OffersSignIn = DiscoveryService.createDecorator<object>();

@Injectable()
export class SignInOptions {
  constructor(private readonly extensions: Extensions) {}

  async all(): Promise<SignInOption[]> {
    const sources = this.extensions.methods<object, () => Promise<SignInOption[]>>(OffersSignIn);
    return (await Promise.all(sources.map(({ target }) => target()))).flat();
  }

  async taking(login: string | undefined): Promise<SignInOption | undefined> {
    return login?.includes('@')
      ? (await this.all()).find(({ takes }) => takes?.(login))
      : undefined;
  }
}
