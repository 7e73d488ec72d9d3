import { Body, Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { languageOf } from '../../platform/translations/request-language.js';
import { PhoneConfirmation, PhoneToVerify } from './phone.dto.js';
import { PhoneService } from './phone.service.js';

@Controller('api/user/phone')
@ApiTags('Your account')
export class PhoneController {
  constructor(private readonly phones: PhoneService) {}

  /** Send a code to a phone number */
  @Post('code')
  @Access({ fresh: true })
  @HttpCode(204)
  sendPhoneCode(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() input: PhoneToVerify,
    @Req() request: FastifyRequest,
  ): Promise<void> {
    return this.phones.sendCode(actor, userId, input, languageOf(request));
  }

  /** Confirm the code, which makes that number yours and verified */
  @Post('confirm')
  @Access()
  @HttpCode(204)
  confirmPhone(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Body() input: PhoneConfirmation,
  ): Promise<void> {
    return this.phones.confirm(actor, userId, input);
  }
}
