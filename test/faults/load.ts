import { setTimeout as sleep } from 'node:timers/promises';
import { App } from '../kit/app.js';
import type { Browser } from '../kit/browser.js';
import { succeeded } from '../kit/http.js';
import { Postern, uniqueName } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { balanced } from './balancer.js';

const MAX_ROUNDS = 3000;
const MAX_MS = 50_000;
const PAUSE_MS = 20;

export interface Tokens {
  access_token: string;
  refresh_token: string;
}

/** A request that got no answer, or a 503 with `Retry-After`. */
class TryAgain extends Error {}

/** Users who sign in, apps that refresh and an admin who writes, and all that they were told. */
export class Load {
  readonly sessions: Browser[] = [];
  readonly spentCodes: string[] = [];
  readonly revoked: Tokens[] = [];
  readonly regions: string[] = [];
  /** Answers that a fault does not excuse. */
  readonly wrong: string[] = [];
  retries = 0;
  readonly app: App;
  private readonly front: Postern;
  private readonly rounds: number[] = [];
  private loops: Promise<void>[] = [];
  private until = Date.now() + MAX_MS;

  /** `chains` holds the newest tokens of each app that keeps refreshing. */
  constructor(
    replicas: Postern[],
    app: App,
    private readonly user: { username: string; password: string },
    readonly chains: Tokens[],
  ) {
    const balancer = balanced(replicas);
    const request: Postern['request'] = async (...args) => {
      const reply = await balancer.request(...args).catch(() => undefined);
      if (!reply || (reply.status === 503 && reply.headers.has('retry-after')))
        throw new TryAgain();
      return reply;
    };
    this.front = Object.assign(new Postern(), balancer, { request });
    this.front.owner = Object.assign(this.front.browser(), { cookies: balancer.owner.cookies });
    this.app = Object.assign(new App(this.front, app), app, { postern: this.front });
  }

  start(): void {
    const rounds = [
      ...this.chains.map((_, index) => () => this.refresh(index)),
      () => this.signIn(),
      () => this.signIn(),
      () => this.write(),
    ];
    this.loops = rounds.map((round, index) => this.repeat(round, index));
  }

  /** Waits until every actor has succeeded a few more times. */
  async progress(): Promise<void> {
    const before = [...this.rounds];
    await eventually(
      () => this.wrong.length > 0 || this.rounds.every((done, index) => done >= before[index] + 3),
      'the load to be served',
    );
  }

  /** Waits until the fault has been felt. */
  async disturbed(): Promise<void> {
    const before = this.retries;
    await eventually(() => this.retries >= before + this.loops.length, 'requests to fail');
  }

  async stop(): Promise<void> {
    this.until = 0;
    await Promise.all(this.loops);
  }

  private async repeat(round: () => Promise<void>, index: number): Promise<void> {
    this.rounds[index] = 0;
    for (let count = 0; count < MAX_ROUNDS && Date.now() < this.until; count++) {
      try {
        await round();
        this.rounds[index]++;
      } catch (error) {
        if (error instanceof TryAgain) this.retries++;
        else this.wrong.push(String(error));
      }
      await sleep(PAUSE_MS);
    }
  }

  /** After a failure the same token is sent again, whether or not it was spent. */
  private async refresh(index: number): Promise<void> {
    this.chains[index] = succeeded(await this.app.refresh(this.chains[index].refresh_token));
  }

  private async signIn(): Promise<void> {
    const browser = await this.front.browser().signIn(this.user);
    this.sessions.push(browser);
    const code = await this.app.code(browser);
    const tokens: Tokens = succeeded(await this.app.redeem(code));
    this.spentCodes.push(code);
    succeeded(await this.app.post('/oauth/revoke', { token: tokens.refresh_token }));
    this.revoked.push(tokens);
  }

  private async write(): Promise<void> {
    const name = uniqueName('region');
    await this.front.admin('POST', '/regions', { name });
    this.regions.push(name);
  }
}
