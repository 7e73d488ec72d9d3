import { DiscoveryService } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import type { Actor } from '../../access/actor.js';
import type { Authentication } from '../../sessions/authentication.js';
import type { StepName } from '../../sessions/step.repository.js';

/** A form that has this field is carried out once, and a double click gets the first reply again. */
export const ONCE_FIELD = 'once';

/** Someone at a step's page. */
export interface StepVisit extends Authentication {
  /** The user, with none of their rights. */
  actor: Actor;
  /** Where the step's forms post to. */
  action: string;
  /** The way back to the app, which each form and link must carry. */
  hidden: Record<string, string | undefined>;
  /** To be called once the step is taken, with what it has changed. Returns the route to go on to. */
  done: (changes?: Partial<Pick<Authentication, 'user' | 'amr'>>) => Promise<string>;
}

/** Is called only while its step is the first that is due. */
export interface StepHandler {
  show(reply: FastifyReply, visit: StepVisit): Promise<void> | void;
  submit(reply: FastifyReply, visit: StepVisit): Promise<void>;
}

/** On the `StepHandler` of one of `STEPS`, in this module or a later one. */
export const StepPage = DiscoveryService.createDecorator<StepName>();
