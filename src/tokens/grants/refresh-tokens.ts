import { Injectable } from '@nestjs/common';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';

const PREFIX = 'postern_rt_';
/** Stable, so that a retry gets the very token that the first request got. */
const REFRESH_TOKEN = new Seal<[grantId: string, generation: number]>('refresh token', {
  stable: true,
});

export interface RefreshToken {
  id: string;
  generation: number;
}

/** A refresh token is its grant and generation, sealed. Nothing of it is stored. */
@Injectable()
export class RefreshTokens {
  constructor(private readonly sealer: Sealer) {}

  write({ id, generation }: RefreshToken): string {
    return PREFIX + this.sealer.seal(REFRESH_TOKEN, [id, generation]);
  }

  read(token: string): RefreshToken | undefined {
    const opened = token.startsWith(PREFIX)
      ? this.sealer.open(REFRESH_TOKEN, token.slice(PREFIX.length))
      : undefined;
    return opened && { id: opened[0], generation: opened[1] };
  }
}
