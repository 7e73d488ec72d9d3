import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { login } from 'postern-sdk';
import { CsrfGuard, SessionGuard } from 'postern-sdk/nest';
import { NotesController } from './notes.controller.js';

@Module({ controllers: [NotesController] })
class AppModule {}

const app = await NestFactory.create(AppModule);
app.use(login());
app.useGlobalGuards(new SessionGuard({ accessKey: true }), new CsrfGuard());

await app.listen(Number(process.env.PORT ?? 4000), '127.0.0.1');
console.log(`Open ${process.env.POSTERN_APP_URL}/me`);
