// Later deliveries through the staff pages, in Chromium, against an empty searchd. deliveries_test.go starts it.
// With SCREENSHOTS set to a folder, it leaves a picture of each page there.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { after, test } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

const { SEARCHD_URL: baseURL, SEARCHD_KEY: key, SCREENSHOTS: pictures } = process.env;
const browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() });
after(() => browser.close());
const page = await (await browser.newContext({ baseURL, viewport: { width: 1280, height: 800 } })).newPage();
page.setDefaultTimeout(60_000);

const arrives = (action) => Promise.all([page.waitForEvent('load'), action()]);
const press = (name) => arrives(() => page.getByRole('button', { name }).first().click());
const follow = (name) => arrives(() => page.getByRole('link', { name }).first().click());
const says = async (pattern) => assert.ok(pattern.test(await page.locator('main').innerText()), `${page.url()} lacks ${pattern}`);
const hits = async (query) => (await (await fetch(`${baseURL}/api/v1/search?size=100&${query}`)).json()).hits;
const shows = async (query, ...titles) => assert.deepEqual((await hits(query)).map((hit) => hit.title).sort(), titles.sort());

/** Checks that a page is accessible, and fits a phone. */
async function look(name) {
  if (pictures) await page.screenshot({ path: `${pictures}/${name}.png`, fullPage: true });
  await page.evaluate(axe.source);
  assert.deepEqual((await page.evaluate(() => axe.run())).violations.map((v) => `${name}: ${v.id} ${v.nodes[0].html}`), []);
  await page.setViewportSize({ width: 375, height: 667 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= 375, `${name} scrolls sideways`);
  await page.setViewportSize({ width: 1280, height: 800 });
}

async function check(name, text, ...ticks) {
  await page.goto('/staff/upload');
  await page.getByLabel('文件', { exact: true }).setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
  for (const tick of ticks) await page.getByLabel(tick).check();
  await press('检查文件');
}

async function upload(...file) {
  await check(...file);
  await press('确认入库');
}

await page.goto('/staff');
await page.getByLabel('密钥').fill(key);
await press('登录');

const row = (title, abstract, rest = '无条件开放,') => `${title},${abstract},云岚市民政局,${rest}\n`;
const headings = '名称,摘要,提供单位,开放类型,密级\n', same = row('婚姻登记处', '办公时间') + row('救助站位置', '救助站的分布');
const first = headings + row('低保对象名单', '保障金额') + row('养老机构名录', '地址和床位') + same + row('应急物资库', '库存') + row('殡葬服务收费', '收费标准');
const second = headings + row('低保对象名单', '保障金额', '不予开放,') + row('养老服务机构一览', '地址和床位') + same + row('应急物资库', '库存', '无条件开放,秘密') + row('社会组织年检', '年检结论');

test('an edition under another name is offered as one, previewed, loaded and undone', async () => {
  await look('upload');
  await upload('民政局目录.csv', first);
  const [{ id }] = await hits('q=养老机构名录');
  await check('民政局目录(修改版).csv', second);
  await look('edition-offered');
  await press('作为“民政局目录”的新版');
  await says(/涉密清除[^]*转为不公开\s+低保对象名单[^]*养老机构名录 → 养老服务机构一览[^]*新增\s+社会组织年检[^]*本次缺少的记录\s+殡葬服务收费/);
  await look('preview');
  await press('确认入库');
  await shows('', '养老服务机构一览', '婚姻登记处', '救助站位置', '殡葬服务收费', '社会组织年检');
  assert.equal((await hits('q=养老服务机构一览'))[0].id, id);
  await follow('查看或撤销');
  await look('load');
  await press('撤销这次变更');
  await says(/不会恢复[^]*1 条记录将重新向公众公开/);
  await look('undo');
  await press('确认执行');
  await shows('', '低保对象名单', '养老机构名录', '婚姻登记处', '救助站位置', '殡葬服务收费');
});

test('an edition that was loaded beside its source is merged', async () => {
  await upload('民政局目录(修改版).csv', second);
  await shows('q=低保对象名单&match=all');
  await follow('来源');
  await look('sources');
  await follow(/^民政局目录$/);
  await page.getByLabel('并入的来源或新名称').fill('民政局目录(修改版)');
  await press('预览');
  await press('确认执行');
  await shows('', '养老服务机构一览', '婚姻登记处', '救助站位置', '殡葬服务收费', '社会组织年检');
});

test('a file that only shares a name replaces nothing, and gets a source of its own', async () => {
  await upload('目录.csv', 'id,名称\nZY001,河道水位\nZY002,水库库容\n');
  await check('目录.csv', 'id,名称,别称\nZY001,粮食产量,\nNY002,农机补贴,购机\n', '替换');
  await says(/只是与已有来源同名/);
  await page.getByRole('combobox', { name: '来源' }).fill('农业局');
  await page.getByLabel('别称').selectOption('keywords');
  await press('重新检查');
  await press('确认入库');
  await shows('source=目录', '河道水位', '水库库容');
  await upload('农业局.csv', 'id,名称,别称\nNY002,农机补贴,拖拉机\n');
  await shows('keyword=拖拉机', '农机补贴');
  await upload('目录.csv', 'id,名称\nZY001,河道水位\n', '替换');
  await shows('source=目录', '河道水位');
});

test('a renamed department keeps its records', async () => {
  const file = (name, opening) => `id,名称,提供单位,开放类型\nWS1,医院名录,${name},${opening}\nWS2,接种门诊,${name},\n`;
  await upload('卫生.csv', file('云岚市卫计委', ''));
  await upload('卫生.csv', file('云岚市卫生健康委员会', '不予开放'));
  await shows('q=卫生健康委员会&match=all', '接种门诊');
});

test('corrections, withdrawals and deletions outlast the old file', async () => {
  const file = 'id,名称,提供单位\nJT1,公交线路,交通局\nJT2,停车场,交通局\nJT3,出租车,交通局\n';
  await upload('交通.csv', file);
  await fetch(`${baseURL}/api/v1/records/JT3`, { method: 'DELETE', headers: { Authorization: `Bearer ${key}` } });
  await page.goto('/records/JT1');
  await follow('更正与历史');
  await page.getByRole('textbox', { name: '名称' }).fill('公交线路和站点');
  await press('预览');
  await press('确认执行');
  await page.goto('/staff/records/JT2');
  await press('撤下');
  await press('确认执行');
  await page.goto('/search?source=交通');
  await follow('批量更正');
  await page.getByLabel('地区').fill('杭州');
  await look('bulk');
  await press('预览');
  await press('确认执行');
  await upload('交通.csv', file.replace('公交线路', '公交车线路'));
  await says(/更正仍然有效/);
  await shows('source=交通&region=330100', '公交线路和站点');
  await page.goto('/staff/sources/交通');
  await look('source');
  await follow('公交线路和站点');
  await look('record');
  await press('还原为文件内容');
  await press('确认执行');
  await shows('source=交通', '公交车线路');
  await follow('变更记录');
  await look('loads');
});

test('an edited export changes only what was edited', async () => {
  await upload('人社.csv', 'id,名称,提供单位,信息项名称,信息项敏感属性\nRS1,参保人员,人社局,险种,\nRS1,参保人员,人社局,身份证号,敏感\n');
  const exported = await (await page.request.get('/search/download?source=人社')).text();
  await check('catalog.csv', exported.replace('参保人员', '参保人员名册'));
  assert.equal(await page.locator('.difference').count(), 1);
  await press('确认入库');
  await shows('source=人社', '参保人员名册');
  await page.goto('/records/RS1');
  await says(/身份证号/);
});

test('a search that found nothing gets a synonym', async () => {
  await shows('q=铛铛&match=all');
  await page.goto('/staff/searches');
  await look('searches');
  await page.getByLabel('“铛铛”在目录中的说法').fill('公交车');
  await arrives(() => page.getByLabel('“铛铛”在目录中的说法').press('Enter'));
  for (let tries = 0; tries < 100 && !(await hits('q=铛铛&match=all')).length; tries++) await page.waitForTimeout(200);
  await shows('q=铛铛&match=all', '公交车线路');
  assert.match(await (await page.request.get('/staff/searches?as=csv&from=2020-01-01')).text(), /铛铛,\d+,\d+/);
  assert.doesNotMatch(await (await page.request.get('/staff/searches?as=csv&to=2020-01-01')).text(), /铛铛/);
});
