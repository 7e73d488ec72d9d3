import { Injectable } from '@nestjs/common';

/** A way in that a later module offers, as a button on the sign-in page. */
export interface SignInWay {
  name: string;
  /** It gets the sign-in's parameters, and ends in `Entrance`. */
  route: string;
  /** Whether what was typed as the name leads here, in place of a password. */
  takes?: (login: string) => boolean;
}

@Injectable()
export class SignInWays {
  private readonly sources: (() => Promise<SignInWay[]>)[] = [];

  add(source: () => Promise<SignInWay[]>): void {
    this.sources.push(source);
  }

  async all(): Promise<SignInWay[]> {
    return (await Promise.all(this.sources.map((source) => source()))).flat();
  }

  async taking(login: string | undefined): Promise<SignInWay | undefined> {
    return login?.includes('@')
      ? (await this.all()).find(({ takes }) => takes?.(login))
      : undefined;
  }
}
