import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { Actor } from '../../access/actor.js';
import type { Principal } from '../../access/principal.js';
import { Extensions } from '../../platform/extensions.js';
import { Upload } from '../upload.entity.js';

export interface Usage {
  name: string;
  /** The file stays while `table` has a row for which the condition on it and `uploads` holds. */
  wantedBy: [table: string, condition: string];
}

/** On the provider that owns a usage whose entities are Postern's own. No app can link a file to it. */
export const OwnUsage = DiscoveryService.createDecorator<Usage>();

export interface UsageOwner {
  /** For a private file, in place of the usual rule. It throws to refuse. */
  admit?(caller: Principal & Actor, upload: Upload): Promise<void>;
}

@Injectable()
export class OwnUsages {
  constructor(private readonly extensions: Extensions) {}

  all(): Usage[] {
    return this.extensions.classes(OwnUsage).map(({ metadata }) => metadata);
  }

  get(name: string): UsageOwner | undefined {
    return this.extensions
      .classes<Usage, UsageOwner>(OwnUsage)
      .find(({ metadata }) => metadata.name === name)?.target;
  }
}
