import { Controller, Get, Post, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Parameters } from '../../platform/http/parameters.js';
import { Public } from '../../platform/http/route-access.js';
import { Surface } from '../../platform/http/surface.js';
import { Pages } from '../../platform/pages/pages.js';
import { SignInSteps } from '../steps/sign-in-steps.js';
import { SetupPage } from './setup.page.js';
import { SetupService } from './setup.service.js';

@Controller('setup')
@Surface('page')
@ApiExcludeController()
export class SetupController {
  constructor(
    private readonly setup: SetupService,
    private readonly steps: SignInSteps,
    private readonly pages: Pages,
  ) {}

  /** Opening the link does not spend it. */
  @Get()
  @Public()
  async form(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const token = Parameters.of(request).optional('token')?.trim() ?? '';
    await this.setup.check(token);
    this.pages.show(reply, <SetupPage token={token} />);
  }

  @Post()
  @Public()
  create(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const form = Parameters.of(request);
    const token = form.optional('token') ?? '';
    const values = form.pick(['username', 'name', 'email']);
    return this.pages.submit(
      reply,
      async () => {
        const owner = await this.setup.createOwner(
          token,
          { ...values, password: form.optional('password') ?? '' },
          request.ip,
        );
        await this.steps.enter(reply, owner, { returnTo: '/admin' });
      },
      (refusal) => <SetupPage token={token} values={values} refusal={refusal} />,
    );
  }
}
