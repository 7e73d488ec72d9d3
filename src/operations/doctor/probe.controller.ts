import { Controller, Get, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { OperatorError } from '../../platform/errors/refusal.js';
import { Public } from '../../platform/http/route-access.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { epochSeconds } from '../../platform/time.js';
import { type Echo, PROBE, PROBE_HEADER, PROBE_ROUTE } from './probe.js';

/** Tells the doctor, and nobody else, what the proxies made of its request. */
@Controller()
@ApiExcludeController()
export class ProbeController {
  constructor(private readonly sealer: Sealer) {}

  @Get(PROBE_ROUTE)
  @Public()
  echo(@Req() { headers, socket, ip, ips = [] }: FastifyRequest): Echo {
    const until = this.sealer.open(PROBE, String(headers[PROBE_HEADER])) ?? 0;
    if (until < epochSeconds())
      throw new OperatorError('forbidden', 'This route answers only "postern doctor".');
    return {
      peer: socket.remoteAddress ?? '',
      visitor: ip,
      trustsPeer: ips.length > 1,
      forwardedFor: headers['x-forwarded-for']?.toString(),
    };
  }
}
