import {
  applyDecorators,
  type ArgumentsHost,
  Catch,
  Controller,
  type ExceptionFilter,
  Injectable,
  UseFilters,
} from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { StaleSignIn } from '../access/authority.js';
import { Surface } from '../platform/http/surface.js';
import { Pages } from '../platform/pages/pages.js';

/** A form posts to its own page, so the user comes back to that page. */
@Catch(StaleSignIn)
@Injectable()
class SignInAgainFilter implements ExceptionFilter {
  constructor(private readonly pages: Pages) {}

  catch(_: StaleSignIn, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    this.pages.goTo(reply, '/login', { return_to: reply.request.routeOptions.url, again: '1' });
  }
}

/** Pages of one's own account. Where they need a fresh sign-in, they ask for one. */
export function AccountPages(): ClassDecorator {
  return applyDecorators(
    Controller(),
    Surface('page'),
    ApiExcludeController(),
    UseFilters(SignInAgainFilter),
  );
}
