//! Simulated soundings as LAS 1.4, point format 6.

use std::io;

use super::survey::CORNER;
use super::text::nearest;
use crate::ingest::ADJUSTED_GPS_EPOCH;
use crate::model::{Batch, Range};

const BASE_LENGTH: usize = 30;
const SEABED_CLASS: u8 = 40;
const LEAP_SECONDS: f64 = 18.0;

/// The steps of x and y, of z, and of the uncertainties: the same as the decimals of the text.
const STEPS: (f64, f64, f64) = (0.01, 0.001, 0.01);

const ZONE_19_NORTH: &str = concat!(
    r#"PROJCS["WGS 84 / UTM zone 19N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],"#,
    r#"PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],"#,
    r#"PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",-69],PARAMETER["scale_factor",0.9996],"#,
    r#"PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1],AUTHORITY["EPSG","32619"]]"#,
    "\0"
);

fn padded<const N: usize>(text: &str) -> [u8; N] {
    std::array::from_fn(|index| text.as_bytes().get(index).copied().unwrap_or(0))
}

fn record(owner: &str, id: u16, content: &[u8]) -> Vec<u8> {
    [&[0; 2][..], &padded::<16>(owner), &id.to_le_bytes(), &(content.len() as u16).to_le_bytes(), &[0; 32], content]
        .concat()
}

/// The descriptor of an uncertainty stored as a scaled 16-bit number.
fn descriptor(name: &str) -> [u8; 192] {
    let mut descriptor = [0; 192];
    (descriptor[2], descriptor[3]) = (3, 8);
    descriptor[4..36].copy_from_slice(&padded::<32>(name));
    descriptor[112..120].copy_from_slice(&STEPS.2.to_le_bytes());
    descriptor[160..].copy_from_slice(&padded::<32>("at 95 %"));
    descriptor
}

/// All that comes before the points. `limits` are those of x, y and depth.
pub fn header(points: u64, [x, y, depth]: [Range; 3], with_tpu: bool) -> io::Result<Vec<u8>> {
    let mut records = vec![record("LASF_Projection", 2112, ZONE_19_NORTH.as_bytes())];
    records
        .extend(with_tpu.then(|| record("LASF_Spec", 4, &[descriptor("total_tvu"), descriptor("total_thu")].concat())));
    let on_step = |value: f64, step: f64| nearest(value / step) as f64 * step;
    let header = las::raw::Header {
        // Adjusted standard GPS time, and a CRS in WKT.
        global_encoding: 0x11,
        version: las::Version::new(1, 4),
        system_identifier: padded("simulation"),
        generating_software: padded("Leadline"),
        header_size: 375,
        offset_to_point_data: 375 + records.concat().len() as u32,
        number_of_variable_length_records: records.len() as u32,
        point_data_record_format: 6,
        point_data_record_length: length(with_tpu) as u16,
        x_scale_factor: STEPS.0,
        y_scale_factor: STEPS.0,
        z_scale_factor: STEPS.1,
        x_offset: CORNER.0,
        y_offset: CORNER.1,
        min_x: on_step(x.min, STEPS.0),
        max_x: on_step(x.max, STEPS.0),
        min_y: on_step(y.min, STEPS.0),
        max_y: on_step(y.max, STEPS.0),
        min_z: on_step(-depth.max, STEPS.1),
        max_z: on_step(-depth.min, STEPS.1),
        large_file: Some(las::raw::header::LargeFile {
            number_of_point_records: points,
            number_of_points_by_return: std::array::from_fn(|index| if index == 0 { points } else { 0 }),
        }),
        ..las::raw::Header::default()
    };
    let mut bytes = Vec::new();
    header.write_to(&mut bytes).map_err(io::Error::other)?;
    Ok([bytes, records.concat()].concat())
}

fn length(with_tpu: bool) -> usize {
    BASE_LENGTH + if with_tpu { 4 } else { 0 }
}

pub fn points(batch: &Batch, with_tpu: bool) -> Vec<u8> {
    if with_tpu { records::<{ BASE_LENGTH + 4 }>(batch) } else { records::<BASE_LENGTH>(batch) }
}

fn records<const LENGTH: usize>(batch: &Batch) -> Vec<u8> {
    // Adding 1.5 x 2^52 rounds a number and leaves it in the low bits, far sooner than a cast does.
    let steps =
        |value: f64, step: f64| ((value * step.recip() + 6_755_399_441_055_744.0).to_bits() as u32).to_le_bytes();
    let mut records = vec![[0; LENGTH]; batch.len()];
    let (places, rest) =
        (batch.x.iter().zip(&batch.y).zip(&batch.depth), batch.time.iter().zip(&batch.tvu).zip(&batch.thu));
    for (point, (((x, y), depth), ((time, &tvu), &thu))) in records.iter_mut().zip(places.zip(rest)) {
        point[..4].copy_from_slice(&steps(x - CORNER.0, STEPS.0));
        point[4..8].copy_from_slice(&steps(y - CORNER.1, STEPS.0));
        point[8..12].copy_from_slice(&steps(-depth, STEPS.1));
        // The first of one return.
        (point[14], point[16]) = (0x11, SEABED_CLASS);
        point[22..30].copy_from_slice(&(time - ADJUSTED_GPS_EPOCH + LEAP_SECONDS).to_le_bytes());
        if LENGTH > BASE_LENGTH {
            point[30..32].copy_from_slice(&steps(tvu.into(), STEPS.2)[..2]);
            point[32..34].copy_from_slice(&steps(thu.into(), STEPS.2)[..2]);
        }
    }
    records.into_flattened()
}
