import { Controller, Get, HttpCode, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiQuery, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isRecord, Parameters } from '../../platform/http/parameters.js';
import { Public } from '../../platform/http/route-access.js';
import { SignInLink } from '../../sign-in/sign-in-link.js';
import type { Json } from '../upstream/dialect.js';
import { WalletEngine } from './wallet-engine.js';
import { WalletSignIn } from './wallet-sign-in.js';
import {
  WalletAnswer,
  WalletReply,
  WalletSession,
  WalletStatus,
  WalletTimeout,
  WalletToken,
} from './wallet.dto.js';

function tokenIn({ query, body }: FastifyRequest): string {
  return new Parameters(query).optional('_t_') ?? new Parameters(body).optional('_t_') ?? '';
}

/** DID Connect's routes. The browser is known by a cookie, and the wallet by its signature. */
@Controller('api/did/login')
@ApiTags('Wallet sign-in')
@ApiResponse({ status: 404, description: 'Wallet sign-in is switched off.' })
export class WalletController {
  constructor(
    private readonly signIn: WalletSignIn,
    private readonly engine: WalletEngine,
    private readonly link: SignInLink,
  ) {}

  /** Open a session, and give this browser its cookie */
  @Get('token')
  @Public()
  openWalletSession(@Res({ passthrough: true }) reply: FastifyReply): Promise<WalletSession> {
    return this.signIn.start(reply, this.link.read(Parameters.of(reply.request)));
  }

  /** Open a session by POST */
  @Post('token')
  @Public()
  @HttpCode(200)
  postWalletSession(@Res({ passthrough: true }) reply: FastifyReply): Promise<WalletSession> {
    return this.openWalletSession(reply);
  }

  /** Get a session's status; after success this signs in the browser that opened it, once */
  @Get('status')
  @Public()
  @ApiQuery({ type: WalletToken })
  getWalletStatus(@Res({ passthrough: true }) reply: FastifyReply): Promise<WalletStatus> {
    return this.signIn.status(reply, tokenIn(reply.request));
  }

  /** Give a session up */
  @Get('timeout')
  @Public()
  @ApiQuery({ type: WalletToken })
  async endWalletSession(@Res({ passthrough: true }) reply: FastifyReply): Promise<WalletTimeout> {
    const token = tokenIn(reply.request);
    await this.signIn.giveUp(reply, token);
    return { token };
  }

  /** For the wallet: fetch the request */
  @Get('auth')
  @Public()
  @ApiQuery({ type: WalletToken })
  async getWalletRequest(@Req() request: FastifyRequest): Promise<WalletReply> {
    return (await this.engine.open()).flow.authRequest({ token: tokenIn(request) });
  }

  /** For the wallet: answer it */
  @Post('auth')
  @Public()
  @HttpCode(200)
  @ApiQuery({ type: WalletToken })
  @ApiBody({ type: WalletAnswer })
  async answerWalletRequest(@Req() request: FastifyRequest): Promise<WalletReply> {
    const { flow } = await this.engine.open();
    const sent = request.method === 'POST' ? request.body : request.query;
    const { userPk, userInfo } = isRecord(sent) ? sent : ({} as Json);
    return flow.authAnswer({
      token: tokenIn(request),
      userPk,
      userInfo,
      userAgent: request.headers['user-agent'],
    });
  }

  /** For a web wallet: answer it in the query */
  @Get('auth/submit')
  @Public()
  @ApiQuery({ type: WalletToken })
  @ApiQuery({ type: WalletAnswer })
  submitWalletAnswer(@Req() request: FastifyRequest): Promise<WalletReply> {
    return this.answerWalletRequest(request);
  }
}
