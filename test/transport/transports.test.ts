import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { checkJob, computePoint } from '../../src/index.ts';
import { makeKeys } from '../../src/transport/curve.ts';
import { quasidyn, temporaryFolder } from '../support/cli.ts';
import { expectEnded } from '../support/codes.ts';
import { cavityJob, populationGap, run } from '../support/jobs.ts';
import { servedModel, start } from '../support/workers.ts';

const shortJob = (end, trajectories) => ({ ...cavityJob, time: { step: 5, end }, trajectories });

async function expectAsInProcess(job, system, options) {
  const remote = await run({ ...job, system }, undefined, options);
  expect(remote.summary.failures).toEqual([]);
  expect(populationGap(remote, await run(job))).toBeLessThan(1e-10);
}

describe('the cavity job gives the same populations as in process', () => {
  it.each(['subprocess', 'zeromq'])('over %s', async (adapter) => {
    const { folder, command, system } = servedModel();
    await expectAsInProcess(cavityJob, { adapter, command, ...system }, { workers: 2, out: join(folder, 'run') });
    expect(readdirSync(join(folder, 'run'))).not.toContain('scratch');
  });

  it('with one JSON command for each request', async () => {
    const { command, system } = servedModel();
    await expectAsInProcess(shortJob(10, 1), {
      adapter: 'subprocess',
      command,
      perRequest: true,
      format: 'json',
      ...system,
    });
  });

  it('through a folder, which it leaves empty', async () => {
    const { folder, command, system } = servedModel();
    const drop = join(folder, 'drop');
    start([...command, '--folder', drop]);
    await expectAsInProcess(shortJob(100, 3), { adapter: 'file-drop', folder: drop, ...system }, { workers: 3 });
    expect(readdirSync(drop)).toEqual([]);
  });
});

describe('ZeroMQ workers that start by themselves', () => {
  const addressIn = (notice) => /tcp:\S+/.exec(notice)[0];

  it('share the run, and one can be killed without changing a result', async () => {
    const { command, system } = servedModel();
    const workers = [];
    let address;
    const onNotice = (notice) => {
      address = addressIn(notice);
      workers.push(start([...command, '--connect', address]), start([...command, '--connect', address]));
    };
    const onProgress = (fraction) => fraction > 0.4 && !workers[0].killed && workers[0].kill('SIGKILL');
    await expectAsInProcess(
      { ...cavityJob, trajectories: 12 },
      { adapter: 'zeromq', ...system },
      { workers: 3, onNotice, onProgress },
    );
    expect(address).toMatch(/^tcp:\/\/127\.0\.0\.1:\d+$/);
    expect(workers[0].killed).toBe(true);
    expect((await workers[1].exited).status).toBe(0);
  });

  it('are waited for only so long, and two runs of one job listen apart', async () => {
    const job = { ...cavityJob, system: { adapter: 'zeromq', wait: '0.3 s', ...servedModel().system } };
    const errors = await Promise.all(
      [1, 2].map(() => run(job, undefined, { onNotice() {} }).catch((error) => error.message)),
    );
    for (const error of errors) expect(error).toMatch(/No worker said hello at tcp:\/\/127\.0\.0\.1:\d+ within 0.3 s/);
    expect(errors[0]).not.toBe(errors[1]);
  });

  it('end the run, naming the address, if the only one dies', async () => {
    const { command, system } = servedModel();
    let worker;
    const onNotice = (notice) => {
      worker = start([...command, '--connect', addressIn(notice)]);
    };
    const job = { ...cavityJob, system: { adapter: 'zeromq', wait: '5 s', ...system } };
    const onProgress = (fraction) => fraction > 0 && worker.kill('SIGKILL');
    await expect(run(job, undefined, { onNotice, onProgress })).rejects.toThrow(/No worker is left.*tcp:\/\/127/);
  });

  it("need the run's own keys when it has any", async () => {
    const { folder, command, system } = servedModel();
    const [keys, forged] = ['keys.json', 'forged.json'].map((name) => join(folder, name));
    expect(quasidyn(folder, 'keys', keys).status).toBe(0);
    expect(statSync(keys).mode & 0o077).toBe(0);
    writeFileSync(
      forged,
      JSON.stringify({ ...JSON.parse(readFileSync(keys, 'utf8')), worker: (await makeKeys()).worker }),
    );
    const admit = (wait, ...flags) => {
      const onNotice = (notice) => flags.map((more) => start([...command, '--connect', addressIn(notice), ...more]));
      return expectAsInProcess(shortJob(20, 1), { adapter: 'zeromq', keys, wait, ...system }, { onNotice });
    };
    await expect(admit('3 s', [], ['--keys', forged])).rejects.toThrow(/No worker said hello/);
    await admit('60 s', ['--keys', keys]);
  });

  // `check` opens no socket.
  it.each(['tcp://*:5555', 'tcp://0.0.0.0:*', 'tcp://127.0.0.1.example:1'])(
    'are not let in at %s without keys',
    async (address) => {
      const system = { adapter: 'zeromq', address, ...servedModel().system };
      await expect(checkJob({ ...cavityJob, system })).rejects.toThrow(
        /system.address: anyone who can reach.*insecure: true/,
      );
      await checkJob({ ...cavityJob, system: { ...system, insecure: true } });
    },
  );
});

describe.each(['subprocess', 'zeromq'])('a faulty worker on %s', (adapter) => {
  const point = (fault, keys = {}) => {
    const command = [process.execPath, join(import.meta.dirname, 'scripted-worker.js'), fault];
    const system = { adapter, command, states: 2, masses: [1], replyLimit: 1, ...keys };
    const job = { system, initial: { state: 'S0', nuclei: { fixed: { position: 0 } } } };
    return computePoint(job, { scratch: join(temporaryFolder(), 'scratch') });
  };

  it('is sound when it has no fault', async () => {
    expect((await point('none')).energies).toEqual([0, 1]);
  });

  it.each([
    ['garbage', /not valid MessagePack/],
    ['huge', /more than the limit of 1 MiB/],
    ['nan', /NaN in the energies/],
    ['misshapen', /energies has the shape \[3\], where \[2\] belongs/],
    ['stale', /its id is not/],
    ['error', /No such basis/],
    ['crash', /3 workers in turn died.*status 3/],
    ['stillborn', /failed to start.*status 1/],
    ['meagre', /gives no couplings or overlaps/],
    ['future', /protocol version is 2/],
    ...(adapter === 'subprocess' ? [['chatty', /printed "SCF converged.*print to standard error/]] : []),
  ])('is refused with its cause: %s', async (fault, cause) => {
    await expect(point(fault)).rejects.toThrow(cause);
  });

  it('is ended with its children at the time limit', async () => {
    const directory = temporaryFolder();
    await expect(point('hang', { directory, timeLimit: '1 s' })).rejects.toThrow(/no reply in 1 s/);
    for (const pid of readFileSync(join(directory, 'pids'), 'utf8').split(' ')) await expectEnded(pid);
  });
});

it('never reads a half-written reply, and sends a molecule in bohr', async () => {
  const folder = temporaryFolder({ 'h2.xyz': '2\n\nH 0 0 0\nH 0 0 0.529177210903\n' });
  const system = {
    adapter: 'file-drop',
    folder,
    format: 'json',
    geometry: join(folder, 'h2.xyz'),
    states: 1,
    gives: [],
  };
  const point = computePoint({ system });
  const request = () => readdirSync(folder).find((file) => file.endsWith('.request.json'));
  await expect.poll(request, { timeout: 20_000 }).toBeDefined();
  const name = join(folder, request().replace('.request.json', ''));
  const asked = JSON.parse(readFileSync(`${name}.request.json`, 'utf8'));
  expect(asked).toMatchObject({
    position: [0, 0, 0, 0, 0, expect.closeTo(1, 12)],
    system: { symbols: ['H', 'H'], charge: 0 },
  });
  writeFileSync(`${name}.reply.json`, '{"wavefunction": "", "energies": [-1');
  await setTimeout(600);
  writeFileSync(`${name}.reply.json`, '.25]}', { flag: 'a' });
  writeFileSync(`${name}.done`, '');
  expect((await point).energies).toEqual([-1.25]);
});
