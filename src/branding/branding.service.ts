import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { Issuer } from '../platform/config/issuer.js';
import { Database } from '../platform/database/database.js';
import { findOrRefuse } from '../platform/database/find.js';
import { Refusal } from '../platform/errors/refusal.js';
import { Events } from '../platform/events.js';
import { Every } from '../platform/jobs/periodic.js';
import { CurrentBrand } from '../platform/pages/brand.js';
import { UploadLinks, type UploadTarget } from '../uploads/upload-links.js';
import { routeOfUpload } from '../uploads/upload.entity.js';
import { OwnUsage } from '../uploads/usages/own-usages.js';
import { BrandingSettings } from './branding.dto.js';
import { Branding } from './branding.entity.js';
import { BrandingChange } from './branding.events.js';
import { checkLogo } from './logo.js';
import { brandOf } from './theme.js';

const ROW = { id: 1 };
const LOGO: UploadTarget = { usageType: 'site_logo', usageId: 'site', clientId: null };
const REFRESH_SECONDS = 5;

@Injectable()
@OwnUsage({ name: LOGO.usageType, wantedBy: ['branding', 'strpos(logo, uploads.id::text) > 0'] })
export class BrandingService {
  constructor(
    @InjectRepository(Branding) private readonly branding: Repository<Branding>,
    private readonly database: Database,
    private readonly current: CurrentBrand,
    private readonly issuer: Issuer,
    private readonly events: Events,
    private readonly links: UploadLinks,
  ) {}

  async get(): Promise<BrandingSettings> {
    const { id, ...settings } = await this.branding.findOneByOrFail(ROW);
    return settings;
  }

  async update(actor: Actor, changes: BrandingSettings): Promise<BrandingSettings> {
    if (changes.logo) checkLogo(changes.logo, this.issuer);
    if (Object.keys(changes).length > 0) {
      await this.database.transaction(async (tx) => {
        const before = await findOrRefuse(tx, Branding, ROW, ['branding', ROW.id]);
        if (changes.logo !== undefined && changes.logo !== before.logo)
          await this.links.set(tx, LOGO, []);
        await this.write(tx, actor, before, changes);
      });
    }
    return this.refresh();
  }

  async setLogo(actor: Actor, uuid: string | null): Promise<BrandingSettings> {
    await this.database.transaction(async (tx) => {
      const before = await findOrRefuse(tx, Branding, ROW, ['branding', ROW.id]);
      const id = await this.links.setLogo(tx, LOGO, uuid, actor);
      await this.write(tx, actor, before, { logo: id && this.issuer.url(routeOfUpload(id)) });
    });
    return this.refresh();
  }

  /** Repeated, for changes made on another replica. */
  @Every({ seconds: REFRESH_SECONDS, name: 'read the branding' })
  async refresh(): Promise<BrandingSettings> {
    const settings = await this.get();
    this.current.value = brandOf(settings);
    return settings;
  }

  private async write(
    tx: EntityManager,
    actor: Actor,
    { id, ...before }: Branding,
    changes: BrandingSettings,
  ): Promise<void> {
    const after = { ...before, ...changes };
    if (after.termsVersion && !after.termsUrl)
      throw Refusal.field('termsUrl', 'branding.terms_need_url');
    await tx.update(Branding, { id }, { ...changes });
    const details = { fields: Object.keys(changes) };
    await this.events.emit(
      tx,
      new BrandingChange(actor, 'branding.updated', { id: '' }, { before, after, details }),
    );
  }
}
