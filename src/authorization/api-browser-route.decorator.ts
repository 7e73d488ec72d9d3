import { applyDecorators, type Type } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiQuery, ApiResponse } from '@nestjs/swagger';

const html = { 'text/html': { schema: { type: 'string' } } };

/** Documents a route that an app sends the browser to, with its parameters in the query or a form. */
export function ApiBrowserRoute(fields: Type, place: 'query' | 'form'): MethodDecorator {
  return applyDecorators(
    ...(place === 'query'
      ? [ApiQuery({ type: fields })]
      : [ApiConsumes('application/x-www-form-urlencoded'), ApiBody({ type: fields })]),
    ApiResponse({ status: 200, description: 'A page for the user.', content: html }),
    ApiResponse({
      status: place === 'query' ? 302 : 303,
      description: 'On to the next page, or back to the app.',
    }),
    ApiResponse({ status: 400, description: 'A page that says what to fix.', content: html }),
    ApiResponse({ status: 503, description: 'A page that asks to try again.', content: html }),
  );
}
