import type { FastifyInstance, FastifyReply } from 'fastify';
import { messageOf } from '../errors/system.error.js';
import { isRead } from '../http/route-access.js';
import { Logger } from '../logger.js';

type Step = (body: unknown) => Promise<void>;

const steps = new WeakMap<FastifyReply, Step>();

/** Runs `step` once the reply is complete, and before the caller gets it. */
export function beforeSending(reply: FastifyReply, step: Step): void {
  steps.set(reply, step);
}

/** Only routes that change something get the hook, so the protocol's pay nothing for it. */
export function registerBeforeSending(fastify: FastifyInstance, logger: Logger): void {
  fastify.addHook('onRoute', (route) => {
    if ([route.method].flat().every(isRead) || route.config?.surface === 'protocol') return;
    route.onSend = (_request, reply, body, done) => {
      const step = steps.get(reply);
      if (!step) return done();
      steps.delete(reply);
      // The change is made, so its reply goes out whatever becomes of the step.
      void step(body)
        .catch((error: unknown) =>
          logger.warn('Could not keep a reply', { cause: messageOf(error) }),
        )
        .finally(done);
    };
  });
}
