import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Issuer } from '../config/issuer.js';
import { PAGE_POLICY } from '../http/response-headers.js';
import { Public } from '../http/route-access.js';
import { Surface } from '../http/surface.js';
import { CurrentBrand } from '../pages/brand.js';
import { Layout } from '../pages/layout.js';
import { Pages } from '../pages/pages.js';
import { ApiDocument } from './api-document.js';
import { DOCS_CLIENT, DocsPage } from './docs.page.js';

/** Swagger UI styles its elements inline. */
const DOCS_POLICY = PAGE_POLICY.replace("style-src 'self'", "style-src 'self' 'unsafe-inline'");

@Controller()
@ApiExcludeController()
export class DocsController {
  constructor(
    private readonly document: ApiDocument,
    private readonly pages: Pages,
    private readonly issuer: Issuer,
    private readonly brand: CurrentBrand,
  ) {}

  @Get('openapi.json')
  @Public()
  openApi(): object {
    // The title heads /docs. The document is made once, and the brand can change at any time.
    const document = this.document.get();
    return { ...document, info: { ...document.info, title: this.brand.value.name } };
  }

  @Get('docs')
  @Surface('page')
  @Public()
  docs(@Res() reply: FastifyReply): void {
    reply.header('content-security-policy', DOCS_POLICY);
    this.pages.show(reply, <DocsPage redirectUri={this.issuer.url(DOCS_CLIENT.callback)} />);
  }

  @Get(DOCS_CLIENT.callback)
  @Surface('page')
  @Public()
  callback(@Res() reply: FastifyReply): void {
    this.pages.show(
      reply,
      <Layout title="Back to the API reference" script="oauth2-redirect.js">
        <p>You can close this window.</p>
      </Layout>,
    );
  }
}
