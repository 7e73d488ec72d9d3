import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Extensions } from '../platform/extensions.js';

export interface Section {
  route: string;
  /** This and the summary are each a `phrase`, which the account page translates. */
  title: string;
  summary: string;
}

/** On the controller of a page under /account, which then gets a link there. */
export const AccountSection = DiscoveryService.createDecorator<Section>();

interface SectionController {
  /** What "Download my data" holds of it, under the last part of its route. */
  dataOf?(userId: string): Promise<unknown>;
  isOffered?(): boolean;
}

@Injectable()
export class AccountSections {
  constructor(private readonly extensions: Extensions) {}

  all(): (Section & Pick<SectionController, 'dataOf'>)[] {
    return this.extensions
      .classes<Section, SectionController>(AccountSection)
      .filter(({ target }) => target.isOffered?.() ?? true)
      .map(({ metadata, target }) => ({ ...metadata, dataOf: target.dataOf?.bind(target) }))
      .toSorted((a, b) => a.title.localeCompare(b.title));
  }
}
