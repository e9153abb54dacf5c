"""A line of our own making for each layout, with all that it should give. A final * stands for a right checksum."""

from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.nmea import sentence

KN, KG, TONNE, LB = 0.514444, 9.80665, 9806.65, 4.448222
PLACE = {"latitude_deg": 35.1, "longitude_deg": 129.05}
SOUTH_WEST = {"latitude_deg": -35.1, "longitude_deg": -129.05}
TRACK = {"speed_over_ground_m_s": 3.5 * KN, "course_over_ground_deg": 72}
LENGTHS = {"warp_length_port_m": 611, "warp_length_starboard_m": 622, "winch_length_m": 633}
TENSIONS = {"warp_tension_port_n": 5.1 * TONNE, "warp_tension_starboard_n": 5.2 * TONNE, "winch_tension_n": 5.3 * TONNE}
TILT = {"roll_deg": 4.25, "pitch_deg": -1.75}
HEIGHTS = {"net_opening_m": 21, "headrope_to_seabed_m": 66, "footrope_to_seabed_m": 45}
SPEEDS = {"warp_speed_starboard_m_s": 0.5, "warp_speed_port_m_s": 1, "winch_speed_m_s": 0}


def lci90(summed):
    return f"\x01{summed}{sum(summed.encode())}"


SAMPLES = {
    "$GNRMC,021500.00,A,3506.000,N,12903.000,E,3.5,72.0,140326,,,A*": PLACE | TRACK,
    "$GPGGA,021500.00,3506.000,S,12903.000,W,2,09,0.9,11.0,M,,M,,*": SOUTH_WEST,
    "$GNGNS,021500.00,3506.000,N,12903.000,E,AN,09,0.9,11.0,,,*": PLACE,
    "$GPGLL,3506.000,N,12903.000,E": PLACE,
    "$GPVTG,72.0,T,,M,,N,6.482,K*": TRACK,
    "$HEHDT,181.5,T*": {"heading_deg": 181.5},
    "$GNTHS,181.5,A*": {"heading_deg": 181.5},
    "$SDDBK,,f,214.5,M,,F*": {"seabed_depth_m": 214.5},
    "$01TEH,66.0,m*": {"headrope_to_seabed_m": 66},
    "$PSIMMDS,02:15:00,14:03:26,AT 2,V,3506.000,N,12903.000,E,1200,M,080,P,125,M,001.0,N,270,D,900,A,080,A*": {
        "school_depth_m": 125
    },
    "$PTWGK,navigation.position,gps.GP,35.1,129.05*": PLACE,
    "$PTWGK,environment.depth.belowSurface,can0.35,214.5*": {"seabed_depth_m": 214.5},
    "$PTWGK,propulsion.main.revolutions,can0.0,12.5*": {"engine_speed_rpm": 750},
    "$PCDIN,01F50B,00000000,23,FFCA5300009411FF*": {"seabed_depth_m": 219},
    "$MXPGN,01F50B,3823,FF1194000053CAFF*": {"seabed_depth_m": 219},
    "$IIMTW,9.5,C*": {"water_temperature_c": 9.5},
    "$PSIMS1,714,M,700,M,250.0,T,88.5,M,021500*": {
        "sensor_slant_range_m": 714,
        "sensor_range_m": 700,
        "sensor_bearing_true_deg": 250,
        "door_spread_m": 88.5,
    },
    "$HCHDM,181.5,M*": {"heading_magnetic_deg": 181.5},
    "$HCHDG,3.0,1.0,E,8.5,W*": {"heading_magnetic_deg": 4, "heading_deg": 355.5},
    "$VDVBW,3.1,0.2,A,4.0,-3.0,A*": {"speed_through_water_m_s": 3.1 * KN, "speed_over_ground_m_s": 5 * KN},
    "$VWVHW,,T,,M,3.1,N,5.7,K*": {"speed_through_water_m_s": 3.1 * KN},
    "$SDDPT,214.5,4.5,500*": {"seabed_depth_m": 219},
    "$SDDBT,100.0,f,,M,,F*": {"seabed_depth_m": 30.48},
    "$SDDBS,,f,214.5,M,117.3,F": {"seabed_depth_m": 214.5},
    "$WIMWV,40,R,36,K,A*": {"wind_angle_relative_deg": 40, "wind_speed_relative_m_s": 10},
    "$WIMWV,55,T,8.5,M,A*": {"wind_angle_true_deg": 55, "wind_speed_true_m_s": 8.5},
    "$WIMWD,310.0,T,,M,20.0,N,10.3,M*": {"wind_direction_true_deg": 310, "wind_speed_true_m_s": 20 * KN},
    "$YXMTW,11.5,C*": {"water_temperature_c": 11.5},
    "$ERRPM,E,1,750,82.5,A*": {"engine_speed_rpm": 750, "propeller_pitch_share": 0.825},
    "$ERRPM,S,1,160,,A*": {"shaft_speed_rpm": 160},
    "$SDTLL,03,3506.000,N,12903.000,E,,021500,T,*": {"mark_latitude_deg": 35.1, "mark_longitude_deg": 129.05},
    "$YXXDR,C,C,9.1,C,AIR,A,4.25,D,Heel,A,-1.75,D,PTCH*": TILT,
    "$PSXN,23,4.25,-1.75,72.00,0.40*": TILT | {"heading_deg": 72, "heave_m": -0.4},
    "$PRDID,-1.75,4.25,72.50": TILT | {"heading_deg": 72.5},
    "$PASHR,021500.000,72.00,T,+04.25,-01.75,+00.40,0.1,0.1,0.2,1,1*": TILT | {"heading_deg": 72, "heave_m": 0.4},
    "$PFEC,GPatt,072.5,-01.7,+04.2,*": {"heading_deg": 72.5, "pitch_deg": -1.7, "roll_deg": 4.2},
    "$IIHRM,4.25,7.5,6.0,5.0,A,,,,,*": {"roll_deg": 4.25, "roll_period_s": 7.5},
    ":00FF10  0040G 0425 -0175": TILT | {"heave_m": 0.4},
    ":00FF10-0040g 0425-0175": TILT | {"heave_m": -0.4},
    "$PSCMSM2,021500.00,A,DP,2,R,140.25,12*": {"sonde_depth_m": 140.25},
    "$PSCMSM2,021500.00,V,TEY,3,O,21.50,12*": {"net_opening_m": 21.5},
    "$PSCMSM2,021500.00,A,DVTLAM,1,S,88.00,12*": {"door_spread_m": 88},
    "$PSCMSM2,021500.00,A,DVTLAS,1,D,120.00,12*": {"sensor_depth_m": 120},
    "$PSCMSM,0000A1B2,DP,01,,140.2,12*": {"sonde_depth_m": 140.2},
    "$PSCMWST,021500.00,11.50,C*": {"water_temperature_c": 11.5},
    "$PSCMDBS,703.74,f,214.50,M,117.29,F*": {"seabed_depth_m": 214.5},
    "$PSCMWLS,021500.00,622.00,M,0.50,M*": {"warp_length_starboard_m": 622, "warp_speed_starboard_m_s": 0.5},
    "$PSCMWTC,021500.00,5.30,T*": {"winch_tension_n": 5.3 * TONNE},
    "$MPMSD,T,HR,3,DPT,m,140.25*": {"sonde_depth_m": 140.25},
    "$MPMSD,T,CE,4,DPT,m,170.25*": {"sensor_depth_m": 170.25},
    "$MPMSD,T,SD,5,DPT,m,120.25*": {"door_depth_starboard_m": 120.25},
    "$MPMSD,T,PD,6,XST,m,88.00*": {"door_spread_m": 88},
    "$MPMSD,T,BO,7,OPN,m,4.50*": {"sensor_opening_m": 4.5},
    "$MPMSD,T,HR,3,BAT,,64.00*": {"sensor_battery_share": 0.64},
    "$PMPT,POS,SD,590.0,M,251.0,T,120.0,M,94.5,M,021500*": {
        "sensor_range_m": 590,
        "sensor_bearing_true_deg": 251,
        "door_depth_starboard_m": 120,
        "sensor_to_seabed_m": 94.5,
    },
    "$PTSAL,580.0,590.0,-4.0,4.0,119.0,120.0*": {
        "sensor_range_m": [580, 590],
        "sensor_bearing_from_stern_deg": [-4, 4],
        "sensor_depth_m": [119, 120],
    },
    "$01TED,140,m*": {"sonde_depth_m": 140},
    "$01TET,6.5,C*": {"net_temperature_c": 6.5},
    "$01DST,10.0,F,18.3,M,1,C-1/CH1*": {"sensor_spread_m": 18.3},
    "@IIDBS,,,140.2,M,,": {"sonde_depth_m": 140.2},
    "@IIMTW,06.5,C": {"net_temperature_c": 6.5},
    "@IIGLL,3506.000,N,12903.000,E,021500,A": {"net_latitude_deg": 35.1, "net_longitude_deg": 129.05},
    "@IIDAD,140.2,M,6.0,M": {"sonde_depth_m": 140.2, "net_sink_rate_m_s": 0.1},
    "@IITPR,700,M,178,P,140.2,M": {"sensor_range_m": 700, "sensor_bearing_relative_deg": 178, "sonde_depth_m": 140.2},
    "$IITPT,715,M,250,P,,M*": {"sensor_slant_range_m": 715, "sensor_bearing_true_deg": 250, "sonde_depth_m": None},
    "$IITPC,25,M,700,P,140,M*": {"sensor_across_m": 25, "sensor_astern_m": 700, "sonde_depth_m": 140},
    "@IIHB2,21.0,M,66.0,M": HEIGHTS,
    "$IIHFB,21.0,M,66.0,M*": HEIGHTS,
    "@IITS2,88.5,M": {"door_spread_m": 88.5},
    "@IITFI,0,2,1": {"catch_share": [0, None, 1]},
    "@IITTS,-30,M,800,P,12,M": {
        "net_to_school_across_m": -30,
        "net_to_school_along_m": 800,
        "net_to_school_vertical_m": 12,
    },
    "$PSIMP,D1,021500,140326,D,M,2,1,7,140.2,0.1,2,0,40,12,20,1,0*": {"sonde_depth_m": 140.2},
    "$PSIMP,D,021500,140326,T,F,2,7,50.0,0.0,2,0,40,12,20,1,0*": {"net_temperature_c": 10},
    "$PSIMTV80,021500,260314,,,,,,,,,03.50,072.00,,0214.5,01,,,0088.00,07,42*": TRACK
    | {"seabed_depth_m": 214.5, "sensor_spread_m": 88},
    "$PSIMDE,714,M,700,M,250.0,T,140.2,M,021500*": {
        "sensor_slant_range_m": 714,
        "sensor_range_m": 700,
        "sensor_bearing_true_deg": 250,
        "sonde_depth_m": 140.2,
    },
    "@SSTPP,1200,M,355,P,0125,M,00": {"school_depth_m": 125},
    "@SSTPP,1200,M,355,P,0125,M,23": {"mark_depth_m": 125},
    "$PSIMDHB,021500.00,2,120,KHZ,214.5,M,-17.5,DB,300.0,,,": {"seabed_depth_m": 214.5, "seabed_backscatter_db": -17.5},
    "D2,02150000,214.50,-17,2,1.5": {"seabed_depth_m": 214.5, "seabed_backscatter_db": -17},
    "$SCWLP,611.0,M,-0.5,M*": {"warp_length_port_m": 611, "warp_speed_port_m_s": -0.5},
    "$SCWTP,5.1,T*": {"warp_tension_port_n": 5.1 * TONNE},
    "@TAWWL,622,M,611,M,633,M*": LENGTHS,
    "@TAWWL,622,611,633*": LENGTHS,
    "@TAWWT,5.2,5.1,5.3*": TENSIONS,
    "@RCWD,1,2,630.0,5.0,30.0,0,633.0,5.3*": {
        "winch_length_m": 633,
        "winch_tension_n": 5.3 * TONNE,
        "winch_speed_m_s": 0.5,
    },
    "$NMATW,005200,005100,005300,000622,000611,000633,1,2,3,00030,00060,00000,00:40*": LENGTHS | TENSIONS | SPEEDS,
    "$KWIN,0,5.2,T,622.0,M,3.0,rpm*": {"warp_tension_starboard_n": 5.2 * TONNE, "warp_length_starboard_m": 622},
    "$SIWCT,611,622,633,5.1,5.2,5.3*": LENGTHS | TENSIONS,
    "$WMSYN,622,m,633,m,611,m,5.2,t,5.3,t,5.1,t*": LENGTHS | TENSIONS,
    "$WMSYN,622,m,633,m,644,m,611,m,5.2,t,5.3,t,5.4,t,5.1,t,0,r*": LENGTHS
    | TENSIONS
    | {"winch_length_m": [633, 644], "winch_tension_n": [5.3 * TONNE, 5.4 * TONNE]},
    "# MA DD 14/03/26 02:15:00 LB 0611m LS 0622m LM 0633m TB 5100K TS 5200K TM 5300K 20": LENGTHS | TENSIONS,
    lci90("01RD,2026-03-14T02:15:00.000,PORT TRAWL,00011000,000030.0,000611.0,"): {
        "warp_tension_port_n": 11_000 * LB,
        "warp_speed_port_m_s": 0.5,
        "warp_length_port_m": 611,
    },
    lci90("RD,-0000012,-00030.0,000633.0,"): {
        "winch_tension_n": -12 * LB,
        "winch_speed_m_s": -0.5,
        "winch_length_m": 633,
    },
    "US,NT,+0005,30 t": {"winch_tension_n": 5.3 * TONNE},
    "ST,G ,-0000012,lb": {"winch_tension_n": -12 * LB},
    "OL,GS,+9999999kg": {"winch_tension_n": None},
    "ST,TR,+0000100kg": {},
    "$PTWGM,fuel_rate_m3_s,4.5e-05,engine,002D*": {"fuel_rate_m3_s": 4.5e-5},
    "$PTWGE,125.0,8.0,-41.5,-20*": {"school_depth_m": 125},
    "$PTWGS,17,-4.50,3.25,L,14*": {
        "wing_angle_port_deg": -4.5,
        "wing_angle_starboard_deg": 3.25,
        "wing_drive_state": 1,
        "wing_drive_faults": 0x14,
        "wing_drive_sequence": 17,
    },
}


def wire(text):
    return (text[0] + sentence(text[1:-1])[1:] if text.endswith("*") else text).encode("latin-1")


def by_quantity(readings):
    """A quantity that comes more than once has a list."""
    found = {}
    for reading in readings:
        found.setdefault(str(reading.quantity), []).append(reading.value)
    return {quantity: values[0] if len(values) == 1 else values for quantity, values in found.items()}


def decoded(text, **dialect):
    return by_quantity(Decoder(Dialect(**dialect)).decode(wire(text)))
