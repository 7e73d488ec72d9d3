import { Injectable } from '@nestjs/common';

export interface AccountSection {
  route: string;
  /** This and the summary are each a `phrase`, which the account page translates. */
  title: string;
  summary: string;
  /** What "Download my data" holds of it, under the last part of its route. */
  dataOf?: (userId: string) => Promise<unknown>;
}

/** The pages under /account that later modules bring. */
@Injectable()
export class AccountSections {
  private readonly sections: AccountSection[] = [];

  add(section: AccountSection): void {
    this.sections.push(section);
  }

  all(): AccountSection[] {
    return this.sections.toSorted((a, b) => a.title.localeCompare(b.title));
  }
}
