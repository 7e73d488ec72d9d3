import { HttpCode, Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Public } from '../../platform/http/route-access.js';
import { ApiClientPost, ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { DeviceAuthorization, DeviceFields } from '../authorization.dto.js';
import { DeviceService } from './device.service.js';

@ProtocolController()
export class DeviceController {
  constructor(private readonly devices: DeviceService) {}

  /** Start the device flow (RFC 8628) */
  @Post('/oauth/device')
  @Public()
  @HttpCode(200)
  @ApiClientPost(DeviceFields)
  authorizeDevice(@Req() request: FastifyRequest): Promise<DeviceAuthorization> {
    return this.devices.start(request);
  }
}
