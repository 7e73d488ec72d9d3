import { Body, Controller, Get, Post, UseGuards } from '@nestjs/common';
import type { SessionUser } from 'postern-sdk';
import { AuthGuard, CurrentUser } from 'postern-sdk/nest';

@Controller()
export class NotesController {
  private readonly notes: { by: string; text: unknown }[] = [];

  @Get()
  home(@CurrentUser() user?: SessionUser) {
    return { hello: user?.fullName ?? 'guest' };
  }

  @Get('me')
  @UseGuards(new AuthGuard())
  me(@CurrentUser() user: SessionUser) {
    return user;
  }

  @Get('admin')
  @UseGuards(new AuthGuard({ roles: ['owner', 'admin'] }))
  list() {
    return { notes: this.notes };
  }

  @Post('notes')
  @UseGuards(new AuthGuard({ permissions: ['notes:write'] }))
  add(@CurrentUser() user: SessionUser, @Body('text') text: unknown) {
    this.notes.push({ by: user.did, text });
    return this.notes.at(-1);
  }
}
