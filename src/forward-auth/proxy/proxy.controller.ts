import { Controller, Get, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../platform/errors/refusal.js';
import { Public } from '../../platform/http/route-access.js';
import { HostRepository } from '../hosts/host.repository.js';
import { HostAccess } from './host-access.js';
import { originalRequestOf } from './original-request.js';
import { ProxyFlow } from './proxy-flow.js';

/** The routes that proxies call. The host is in the path, which their configuration fixes. */
@Controller('forward-auth/:id')
@ApiExcludeController()
export class ProxyController {
  constructor(
    private readonly flow: ProxyFlow,
    private readonly hosts: HostRepository,
    private readonly access: HostAccess,
  ) {}

  /** For Traefik and Caddy, which pass any reply but a 2xx on to the caller. */
  @Get('check')
  @Public()
  async check(@Res() reply: FastifyReply): Promise<void> {
    const headers = await this.flow.run(reply);
    if (headers) reply.headers(headers).send();
  }

  /** nginx's `auth_request` understands 2xx, 401 and 403, and passes nothing on. */
  @Get('nginx')
  @Public()
  async authRequest(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const host = await this.hosts.namedBy(request);
    if (!host) return void reply.code(403).send();
    if (originalRequestOf(request).isReserved) return void reply.code(401).send();
    const verdict = await this.access.judge(request, host);
    if (verdict.refusal) reply.code(verdict.refusal.status).send();
    else reply.headers(verdict.headers).send();
  }

  /** So nginx asks here what to answer. Never a 2xx, which would pass for the app's own. */
  @Get('nginx/refused')
  @Public()
  async refused(@Res() reply: FastifyReply): Promise<void> {
    if (await this.flow.run(reply)) throw new Refusal('forbidden', 'host.refused');
  }
}
