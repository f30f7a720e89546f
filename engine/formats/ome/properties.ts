import type { Properties } from '../../data/description.js';

/*
 * The attributes that follow an image, with the values that the 2016-06 schema allows. Older schemas and careless
 * writers have others, which would make what we write invalid.
 */

const oneOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join('|')})$`);
const inUnit = (symbol: string, others = ''): RegExp => new RegExp(`^([GMkdcmµnp]?${symbol}${others})$`);

const TEXT = /./s;
const FLOAT = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?$/;
const POSITIVE = /^(?=[\d.]*[1-9])(\d+\.?\d*|\.\d+)([eE][+-]?\d)?$/;
const COUNT = /^[1-9]\d{0,8}$/;
const INDEX = /^\d{1,9}$/;
const BOOLEAN = oneOf('true false');
const LENGTH = inUnit('m', '|Å|in');
const MADE = { Manufacturer: TEXT, Model: TEXT, SerialNumber: TEXT, LotNumber: TEXT };
const LIGHT = { ...MADE, Power: FLOAT, PowerUnit: inUnit('W') };
const GAIN = { Gain: FLOAT, Offset: FLOAT, Zoom: FLOAT, Voltage: FLOAT, VoltageUnit: inUnit('V') };
const WAVELENGTH = { Wavelength: POSITIVE, WavelengthUnit: LENGTH };

const ALLOWED: Readonly<Record<string, Readonly<Record<string, { test(text: string): boolean }>>>> = {
  Experimenter: { FirstName: TEXT, MiddleName: TEXT, LastName: TEXT, Email: TEXT, Institution: TEXT, UserName: TEXT },
  Plate: {
    Name: TEXT,
    ExternalIdentifier: TEXT,
    Rows: COUNT,
    Columns: COUNT,
    RowNamingConvention: oneOf('letter number'),
    ColumnNamingConvention: oneOf('letter number'),
  },
  Well: { Row: INDEX, Column: INDEX, ExternalDescription: TEXT, ExternalIdentifier: TEXT, Type: TEXT },
  Microscope: { ...MADE, Type: oneOf('Upright Inverted Dissection Electrophysiology Other') },
  Laser: {
    ...LIGHT,
    ...WAVELENGTH,
    Type: oneOf('Excimer Gas MetalVapor SolidState Dye Semiconductor FreeElectron Other'),
    Pulse: oneOf('CW Single QSwitched Repetitive ModeLocked Other'),
    Tuneable: BOOLEAN,
  },
  Arc: { ...LIGHT, Type: oneOf('Hg Xe HgXe Other') },
  Filament: { ...LIGHT, Type: oneOf('Incandescent Halogen Other') },
  LightEmittingDiode: LIGHT,
  GenericExcitationSource: LIGHT,
  LightSourceSettings: { ...WAVELENGTH, Attenuation: /^(0(\.\d*)?|1(\.0*)?)$/ },
  Detector: {
    ...MADE,
    ...GAIN,
    AmplificationGain: FLOAT,
    Type: oneOf(`CCD IntensifiedCCD AnalogVideo PMT Photodiode Spectroscopy LifetimeImaging CorrelationSpectroscopy
      FTIR EMCCD APD CMOS EBCCD Other`),
  },
  DetectorSettings: {
    ...GAIN,
    ReadOutRate: FLOAT,
    ReadOutRateUnit: inUnit('Hz'),
    Binning: oneOf('1x1 2x2 4x4 8x8 Other'),
    Integration: COUNT,
  },
  Objective: {
    ...MADE,
    Correction: oneOf(`UV PlanApo PlanFluor SuperFluor VioletCorrected Achro Achromat Fluor Fl Fluar Neofluar Fluotar
      Apo PlanNeofluar Other`),
    Immersion: oneOf('Oil Water WaterDipping Air Multi Glycerol Other'),
    LensNA: FLOAT,
    NominalMagnification: FLOAT,
    CalibratedMagnification: FLOAT,
    WorkingDistance: FLOAT,
    WorkingDistanceUnit: LENGTH,
    Iris: BOOLEAN,
  },
  ObjectiveSettings: { CorrectionCollar: FLOAT, Medium: oneOf('Air Oil Water Glycerol Other'), RefractiveIndex: FLOAT },
  Filter: {
    ...MADE,
    FilterWheel: TEXT,
    Type: oneOf('Dichroic LongPass ShortPass BandPass MultiPass NeutralDensity Tuneable Other'),
  },
  Dichroic: MADE,
  Channel: {
    Color: { test: (text: string) => /^-?\d+$/.test(text) && Number(text) === (Number(text) | 0) },
    PinholeSize: FLOAT,
    PinholeSizeUnit: LENGTH,
    NDFilter: FLOAT,
    IlluminationType: oneOf('Transmitted Epifluorescence Oblique NonLinear Other'),
    ContrastMethod: oneOf(
      'Brightfield Phase DIC HoffmanModulation ObliqueIllumination PolarizedLight Darkfield Fluorescence Other',
    ),
    AcquisitionMode: oneOf(`WideField LaserScanningConfocalMicroscopy SpinningDiskConfocal SlitScanConfocal
      MultiPhotonMicroscopy StructuredIllumination SingleMoleculeImaging TotalInternalReflection FluorescenceLifetime
      SpectralImaging FluorescenceCorrelationSpectroscopy NearFieldScanningOpticalMicroscopy
      SecondHarmonicGenerationImaging PALM STORM STED TIRF FSM LCM Other BrightField SweptFieldConfocal SPIM`),
  },
};

export const LIGHT_SOURCES = ['Laser', 'Arc', 'Filament', 'LightEmittingDiode', 'GenericExcitationSource'];

/** In the order in which an `Instrument` lists them. */
export const DEVICES = ['Microscope', ...LIGHT_SOURCES, 'Detector', 'Objective', 'Filter', 'Dichroic'];

/** Those of an element's attributes that can be written. A value goes with its unit, or not at all. */
export function validProperties(element: string, given: Readonly<Record<string, string | undefined>>): Properties {
  const allowed = ALLOWED[element];
  const isValid = (name: string): boolean =>
    given[name] !== undefined && Object.hasOwn(allowed, name) && allowed[name].test(given[name]);
  const isKept = (name: string): boolean =>
    isValid(name) && (given[`${name}Unit`] === undefined || isValid(`${name}Unit`));
  return Object.fromEntries(Object.entries(given).filter(([name]) => isKept(name))) as Properties;
}
