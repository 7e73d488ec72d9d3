import { promisify } from 'node:util';
import { deflate, inflate } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../../../access/actor.js';
import { OperatorError } from '../../../platform/errors/refusal.js';
import { SentFile } from '../../../platform/http/multipart.js';
import { Seal, Sealer } from '../../../platform/sealing/sealer.js';
import { epochSeconds } from '../../../platform/time.js';

const LIFETIME = 3600;

export interface Upload {
  files: SentFile[];
  subPrefix?: string;
}

const CHECKED = new Seal<{
  sessionId?: string;
  until: number;
  subPrefix?: string;
  files: [name: string, packed: string][];
}>('files of a dry run');

/**
 * Carries the files from the dry run to the import, sealed in the page's form. So the server keeps
 * no export, any replica can go on, and nothing is imported whose report was not shown.
 */
@Injectable()
export class CheckedUploads {
  constructor(private readonly sealer: Sealer) {}

  async seal({ sessionId }: Actor, { files, subPrefix }: Upload): Promise<string> {
    const packed: [string, string][] = [];
    for (const { filename, bytes } of files)
      packed.push([filename, (await promisify(deflate)(bytes)).toString('base64')]);
    return this.sealer.seal(CHECKED, {
      sessionId,
      until: epochSeconds() + LIFETIME,
      subPrefix,
      files: packed,
    });
  }

  async open({ sessionId }: Actor, sealed: string): Promise<Upload> {
    const checked = this.sealer.open(CHECKED, sealed);
    if (!checked || checked.sessionId !== sessionId || checked.until < epochSeconds())
      throw new OperatorError('invalid', 'That dry run has expired. Choose the files again.');
    const files: SentFile[] = [];
    for (const [name, packed] of checked.files)
      files.push(new SentFile(name, await promisify(inflate)(Buffer.from(packed, 'base64'))));
    return { files, subPrefix: checked.subPrefix };
  }
}
