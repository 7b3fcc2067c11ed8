//! Each stage by itself, on one thread where it can be, in soundings or nodes a second.

use std::path::Path;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use leadline::algorithms::{Extent, Method, Settings, Sounding, Spacing, Window};
use leadline::{GridJob, Memory, ReadOptions, Resolution, SimulateJob, Simulation};

const SOUNDINGS: u64 = 500_000;

fn simulation(path: &Path, change: impl Fn(&mut Simulation)) -> SimulateJob {
    let mut job = SimulateJob::default();
    (job.output, job.overwrite, job.simulation.soundings) = (path.into(), true, Some(SOUNDINGS));
    job.resources.threads = Some(1);
    change(&mut job.simulation);
    job
}

fn gridding(input: &Path, resolution: f64) -> GridJob {
    let mut job = GridJob::new([input], input.with_extension("h5"));
    (job.target.resolution, job.target.datum) = (Some(Resolution::Metres(resolution)), "MLLW".parse().ok());
    (job.output.overwrite, job.resources.threads) = (true, Some(1));
    job
}

/// The stages that are private are timed through the job that they dominate.
fn files(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let survey = |name: &str, change: fn(&mut Simulation)| {
        let job = simulation(&folder.path().join(name), change);
        leadline::simulate(&job).unwrap();
        job.output
    };
    let (text, las) = (survey("a.xyz", |_| ()), survey("a.las", |_| ()));
    let geographic = survey("geographic.xyz", |options| options.geographic = true);
    let shuffled = survey("shuffled.las", |options| options.shuffle = true);
    let mut group = criterion.benchmark_group("stage");
    group.throughput(Throughput::Elements(SOUNDINGS)).sample_size(10);
    let again = simulation(&folder.path().join("again.las"), |_| ());
    group.bench_function("simulate", |bench| bench.iter(|| leadline::simulate(&again).unwrap()));
    for (name, path) in [("ingest text", &text), ("ingest LAS", &las)] {
        group.bench_function(name, |bench| bench.iter(|| leadline::info(path, &ReadOptions::default(), 0).unwrap()));
    }
    let mut spilling = gridding(&las, 1.0);
    (spilling.gridding.method, spilling.resources.memory) = ("cube".parse().unwrap(), Some(Memory(4 << 20)));
    let jobs = [
        ("route in ping order", gridding(&las, 4.0)),
        ("route shuffled", gridding(&shuffled, 4.0)),
        ("ingest and transform", gridding(&geographic, 4.0)),
        ("spill", spilling),
        ("compile and write", gridding(&las, 0.15)),
    ];
    for (name, job) in jobs {
        group.bench_function(name, |bench| bench.iter(|| leadline::grid(&job).unwrap()));
    }
}

fn estimators(criterion: &mut Criterion) {
    let sounding = |index: u32| {
        let (x, y) = (f64::from(index % 350) * 0.183, f64::from(index / 350) * 0.183);
        Sounding::at(x, y, 20.0 + x / 30.0 + 0.1 * f64::from(index).sin()).with_tpu(0.2, 0.3)
    };
    let soundings: Vec<Sounding> = (0..350 * 350).map(sounding).collect();
    let window = Window::new(Extent::new(0, 0, 64, 64), Spacing::square(1.0));
    let mut group = criterion.benchmark_group("estimate");
    group.throughput(Throughput::Elements(soundings.len() as u64)).sample_size(10);
    for method in Method::all() {
        let estimator = method.estimator(&Settings::default()).unwrap();
        group.bench_function(method.name(), |bench| bench.iter(|| estimator.estimate(&window, &soundings)));
    }
}

criterion_group!(stages, files, estimators);
criterion_main!(stages);
