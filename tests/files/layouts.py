"""One made-up flood, laid out as agencies and programs write their tables.

Each layout holds `VALUES` in its own unit, of `size`. It may ask the questions that it has
`answers` for, and no others.
"""

from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from ofmp_core.files.series.units import DISCHARGE, LEVEL, RAIN

VALUES = (1, 12, 25, 14, 3)
BEGAN = datetime(2024, 3, 20, 23, 30)
IN_UTC, IN_EDT = BEGAN.replace(tzinfo=UTC), BEGAN.replace(tzinfo=timezone(timedelta(hours=-4)))
IN_CET = BEGAN.replace(tzinfo=timezone(timedelta(hours=1)))
FT, CFS, INCH = 0.3048, 0.028316846592, 25.4
DAY = 86_400


class Layout(NamedTuple):
    head: str
    row: str
    size: float = 1
    quantity: object = DISCHARGE
    began: datetime | None = BEGAN
    answers: dict = {}  # noqa: RUF012
    step: int = 900
    foot: str = ""
    name: str = "series.csv"

    def text(self):
        began = (self.began or BEGAN).replace(tzinfo=None)
        rows = []
        for k, v in enumerate(VALUES):
            s = k * self.step
            t = began + timedelta(seconds=s)
            late = t - timedelta(minutes=1)  # HEC ends a day with 24:00
            fields = {"k": k + 1, "n": k, "t": t, "v": v, "w": v / 10 + 100, "s": s, "m": s // 60}
            fields |= {"whole": s // 3600, "part": s // 60 % 60}
            fields |= {"h": s / 3600, "sum": sum(VALUES[: k + 1])}
            fields |= {"hh": t.hour or (0 if t.minute else 24), "day": t if t.minute else late}
            fields |= {"serial": (t - datetime(1899, 12, 30)).total_seconds() / DAY}
            rows.append(self.row.format(**fields) + "\n")
        return self.head.lstrip("\n") + "\n" * bool(self.head) + "".join(rows) + self.foot


ISO, PLAIN = "{t:%Y-%m-%dT%H:%M:%S}", "{t:%Y-%m-%d %H:%M}"
MIDNIGHT = datetime(2024, 3, 20)
RDB = """
# retrieved: 2025-01-02 03:04:05 -05:00	(server)
# Data for the following 1 site(s) are contained in this file
#    USGS 09990001 ALDER CREEK 2 MI NEAR FT MILL, IN
# Data provided for site 09990001
#    TS_ID       Parameter Description
#    70001       00060     Discharge, cubic feet per second
#    70002       00065     Gage height, feet
#    70003       00045     Precipitation, total, inches
#    70004       00010     Temperature, water, degrees Celsius
#"""
RDB_ALL = (
    RDB + "\nagency_cd\tsite_no\tdatetime\ttz_cd\t70004_00010\t70004_00010_cd\t70001_00060"
    "\t70001_00060_cd\t70002_00065\t70002_00065_cd\t70003_00045\t70003_00045_cd\n"
    "5s\t15s\t20d\t6s" + "\t14n\t10s" * 4
)
GAUGE = "USGS\t09990001\t" + PLAIN + "\tEDT\t"
API = "x,y,id,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,approval_status,qualifier,last_modified"  # noqa: E501
API_ROW = "-77.1,38.9,f{k}e,%s,USGS-09990001,%s,00011," + PLAIN + ":00+00:00,%s,Approved,,2025-01-0{k} 03:04:05.12+00:00"  # fmt: skip # noqa: E501
EA = '"measure","dateTime","date","value","completeness","quality","qcode"'
EA_ROW = '"http://example.org/id/measures/0a1b-2c3d-%s-qualified","' + ISO + '","{t:%%Y-%%m-%%d}","{v}","","Good",""'  # fmt: skip # noqa: E501


def filled(row, *parts):
    for part in parts:
        row = row.replace("%s", part, 1)
    return row.replace("%%", "%")


USGS = {
    "rdb flow": Layout(RDB_ALL, GAUGE + "7.5\tP\t{v}\tP\t{w}\tP\t0.00\tP", CFS, began=IN_EDT),
    "rdb stage": Layout(RDB_ALL, GAUGE + "7\tP\t{w}\tP\t{v}\tP\t0.00\tP", FT, LEVEL, IN_EDT),
    "rdb daily": Layout(
        RDB + "\nagency_cd\tsite_no\tdatetime\t7001_00060_00003\t7001_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s",
        "USGS\t09990001\t{t:%Y-%m-%d}\t{v}\tA:e", CFS, began=MIDNIGHT, step=DAY,
    ),
    "rdb daily maximum and mean": Layout(
        RDB + "\nagency_cd\tsite_no\tdatetime\t71_00060_00001\t71_00060_00001_cd\t72_00060_00003"
        "\t72_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\t14n\t10s",
        "USGS\t09990001\t{t:%Y-%m-%d}\t{w}\tA\t{v}\tA", CFS, began=MIDNIGHT, step=DAY,
        answers={"column": "72_00060_00003"},
    ),
    "rdb with an old heading": Layout(
        "agency_cd\tsite_no\tdatetime\ttz_cd\t02_00060\t02_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s",
        GAUGE + "{v}\tA", CFS, began=IN_EDT,
    ),
    "rdb saved by a spreadsheet": Layout(
        "agency_cd,site_no,datetime,tz_cd,70001_00060,70001_00060_cd\n5s,15s,20d,6s,14n,10s",
        "USGS,9990001,{t.month}/{t.day}/{t.year} {t.hour}:{t:%M},EDT,{v},A", CFS, began=IN_EDT,
    ),
    "rdb without its widths": Layout(
        "agency_cd\tsite_no\tdatetime\ttz_cd\t70001_00060\t70001_00060_cd",
        GAUGE + "{v}\tA", CFS, began=IN_EDT,
    ),
    "rdb pasted with spaces": Layout(
        "agency_cd site_no datetime tz_cd 70001_00060 70001_00060_cd\n5s 15s 20d 6s 14n 10s",
        "USGS 09990001 " + PLAIN + " EDT {v} A", CFS, began=IN_EDT,
    ),
    "rdb of two sites": Layout(
        "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t09990002\t2024-03-20 23:30\tEDT\t5\tA\nUSGS\t09990002\t2024-03-20 23:45\tEDT\t6\tA\n"
        "#\nagency_cd\tsite_no\tdatetime\ttz_cd\t8_00060\t8_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s",
        GAUGE + "{v}\tA", CFS, began=IN_EDT, answers={"station": "09990001"},
    ),
    "water data": Layout(API, filled(API_ROW, "ab", "00060", "{v},ft^3/s"), CFS, began=IN_UTC),
    "water data with two parameters": Layout(
        API,
        filled(API_ROW, "ab", "00060", "{w},ft^3/s") + "\n"
        + filled(API_ROW, "cd", "00065", "{v},ft"),
        FT, LEVEL, IN_UTC,
    ),
    "dataRetrieval": Layout(
        '"","agency_cd","site_no","dateTime","X_00060_00000","X_00060_00000_cd","tz_cd"',
        '"{k}","USGS","09990001",' + PLAIN + ':00,{v},"A","UTC"', CFS, began=IN_UTC,
    ),
    "dataretrieval in Python": Layout(
        "datetime,site_no,00060,00060_cd,00065,00065_cd",
        PLAIN + ":00+00:00,09990001,{v},A,{w},A", CFS, began=IN_UTC,
    ),
    "aquarius": Layout(
        "# Discharge.ft^3/s@09990001 generated at 2025-01-02 03:04:05 (UTC-05:00)\n"
        "# UTC offset: (UTC-04:00)\n# Value units: ft^3/s\n# Value parameter: Discharge\n#\n"
        "ISO 8601 UTC,Timestamp (UTC+00:00),Value,Approval Level,Grade,Qualifiers",
        ISO + "Z," + PLAIN + ":00,{v},Approved,50,", CFS, began=IN_UTC,
    ),
}  # fmt: skip

BRITISH = {
    "hydrology flow": Layout(EA, filled(EA_ROW, "flow-i-900-m3s"), began=IN_UTC),
    "hydrology level": Layout(EA, filled(EA_ROW, "level-i-900-m"), 1, LEVEL, IN_UTC),
    "hydrology daily": Layout(
        EA, filled(EA_ROW, "flow-m-86400-m3s"), began=IN_UTC.replace(hour=9, minute=0), step=DAY
    ),
    "flood monitoring": Layout(
        "dateTime,measure,value",
        ISO + "Z,http://example.org/id/measures/F9902-level-stage-i-15_min-mASD,{v}",
        1, LEVEL, IN_UTC,
    ),
    "flood monitoring flow": Layout(
        "dateTime,measure,value",
        ISO + "Z,http://example.org/id/measures/F9902-flow--i-15_min-m3_s,{v}\n"
        + ISO + "Z,http://example.org/id/measures/F9902-level-stage-i-15_min-m,{w}", began=IN_UTC,
    ),
    "flood monitoring tide": Layout(
        "dateTime,measure,value",
        ISO + "Z,http://example.org/id/measures/E7-level-tidal_level-Mean-15_min-mAOD,{v}",
        1, LEVEL, IN_UTC,
    ),
    "flood monitoring archive": Layout(
        "dateTime,date,measure,station,label,stationReference,parameter,qualifier,datumType,"
        "period,unitName,valueType,value",
        ISO + "Z,{t:%Y-%m-%d},http://example.org/id/measures/F9-flow--i-15_min-m3_s,"
        "http://example.org/id/stations/F9,Alder,F9,flow,,,900,m3/s,instantaneous,{v}",
        began=IN_UTC,
    ),
    "check for flooding": Layout(
        "Timestamp (UTC),Height (m),Type(observed/forecast)", ISO + "Z,{v},observed",
        1, LEVEL, IN_UTC,
    ),
    "wiski": Layout(
        "Station Site:,Alder\nStation Name:,Alder Bridge\nStation Number:,27999\n"
        "Parameter Name:,FQ\nTime series Name:,27999.FQ.15\nTime series Unit:,m3/s\n"
        "Longitude:,-0.78\nLatitude:,54.2\n\nDate,Time,Value [m³/s],State of value,Tags",
        "{t:%d/%m/%Y,%H:%M:%S},{v},G,",
    ),
    "river flow archive": Layout(
        "file,timestamp,2025-01-02T03:04:05\ndatabase,id,nrfa-public\nstation,id,27999\n"
        "station,name,Alder at Mill\nstation,gridReference,SE791837\ndataType,id,gdf\n"
        "dataType,name,Gauged Daily Flow\ndataType,parameter,Flow\ndataType,units,m3/s\n"
        "dataType,period,P1D\ndataType,measurementType,Mean\ndata,first,2024-03-20\n"
        "data,last,2024-03-24",
        "{t:%Y-%m-%d},{v}", began=MIDNIGHT, step=DAY,
    ),
    "kiwis": Layout(
        "#ts_id;5401010\n#rows;5\n#ts_unitsymbol;m³/s\n#Timestamp;Value;Quality Code",
        ISO + ".000Z;{v};254", began=IN_UTC,
    ),
    "bodc": Layout(
        "Port:              P999\nLatitude:          53.0\nStart Date:        20MAR2024-23.30.00\n"
        "Datum information: The data refer to Admiralty Chart Datum (ACD)\n"
        "Parameter code:    ASLVBG02 = Surface elevation (unspecified datum) by bubbler\n"
        "  Cycle    Date      Time    ASLVBG02   Residual  \n"
        " Number yyyy mm dd hh mi ssf         f          f ",
        "{k:6}) {t:%Y/%m/%d %H:%M:%S} {v:9.3f}M     0.265M", 1, LEVEL, IN_UTC,
    ),
    "flood modeller": Layout(
        "Output data from file C:\\model\\run_100yr.zzn\nFlow\nTime (hr),M010,M020",
        "{h:.3f},{w},{v}", began=None, answers={"column": "M020"},
    ),
}  # fmt: skip

NOAA = {
    "tides page": Layout(
        '"Date","Time (GMT)","Predicted (ft)","Preliminary (ft)","Verified (ft)"',
        '"{t:%Y/%m/%d}","{t:%H:%M}","{w}","-","{v}"', FT, LEVEL, IN_UTC,
        {"column": "Verified (ft)"},
    ),
    "tides page in local time": Layout(
        '"Date","Time (LST/LDT)","Predicted (m)","Preliminary (m)","Verified (m)"',
        '"{t:%Y/%m/%d}","{t:%H:%M}","{w}","{v}","-"', 1, LEVEL,
        answers={"column": "Preliminary (m)"},
    ),
    "tides service": Layout(
        "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality ",
        PLAIN + ",{v},0.0{k},0,0,0,0,v", 1, LEVEL,
    ),
    "tides service hourly": Layout(
        "Date Time, Water Level, Sigma, I, L ", PLAIN + ",{v},0.0{k},0,0", 1, LEVEL, step=3600
    ),
    "predictions": Layout("Date Time, Prediction", PLAIN + ",{v}", 1, LEVEL),
    "tide table": Layout(
        "NOAA/NOS/CO-OPS\nDaily Tide Predictions\nStationName: Alder Quay\nStationid: 9999999\n"
        "From: 20240320 00:00 - 20240321 23:59\nUnits: Feet\nTime Zone: GMT\nDatum: MLLW\n"
        "Interval Type: 15\n\nDate \t\tDay\tTime\tPred\tHigh/Low",
        "{t:%Y/%m/%d\t%a\t%I:%M %p}\t{v}\tH", FT, LEVEL, IN_UTC,
    ),
    "annual tide table": Layout(
        "Units: Feet and Centimeters\nTime Zone: LST_LDT\n\n"
        "Date \t\tDay\tTime\t\tPred(Ft)\tPred(cm)\tHigh/Low",
        "{t:%Y/%m/%d\t%a\t%I:%M %p}\t{v}\t\t{w}\t\tH", FT, LEVEL, answers={"column": "Pred(Ft)"},
    ),
    "erddap": Layout(
        "time,latitude,longitude,station,water_surface_height\nUTC,degrees_north,degrees_east,,m",
        ISO + "Z,38.9,-77.1,9999999,{v}", 1, LEVEL, IN_UTC,
    ),
    "buoy": Layout(
        "#YY  MM DD hh mm WDIR WSPD  TIDE\n#yr  mo dy hr mn degT m/s     ft",
        "{t:%Y %m %d %H %M}  999 99.0 {v:5.2f}", FT, LEVEL,
    ),
    "river forecast": Layout(
        "Date (UTC),Stage,Flow", "{t:%m/%d/%Y %H:%M},{w}ft,{v}kcfs", 1000 * CFS, began=IN_UTC
    ),
    "sea level centre": Layout(
        "", "{t.year},{t.month},{t.day},{t.hour},{v}", 1, LEVEL, BEGAN.replace(minute=0), step=3600
    ),
}  # fmt: skip

HEC = {
    "dssvue": Layout(
        "\tA\tALDER\n\tB\tMILL\n\tC\tFLOW\n\tE\t15MIN\n\tF\tRUN:1\n"
        "Units\t\tCFS\nType\t\tINST-VAL",
        "{k}\t{day:%d%b%Y}  {hh:02}{t:%M}\t{v}", CFS,
    ),
    "dssvue table": Layout(
        "Ordinate\tDate\tTime\tMILL FLOW RUN:1\nUnits\t\t\tCMS\nType\t\t\tINST-VAL",
        "{k}\t{day:%d %b %y}\t{hh:02}:{t:%M}\t{v}",
    ),
    "dssvue with a comma in the date": Layout(
        "Ordinate\tDate / Time\tMILL FLOW\nUnits\t\tcfs\nType\t\tINST-VAL",
        "{k}\t{day:%d %b %y}, {hh:02}:{t:%M}\t{v}", CFS,
    ),
    "hms subbasin": Layout(
        "Date\tTime\tPrecip (IN)\tLoss (IN)\tExcess (IN)\tDirect Flow (CFS)\tBaseflow (CFS)"
        "\tTotal Flow (CFS)",
        "{t:%d%b%Y\t%H:%M}\t0.1\t0.05\t0.05\t{w}\t1\t{v}", CFS,
        answers={"column": "Total Flow (CFS)"},
    ),
    "hms gauge": Layout("Time (ddMMMYYYY, HH:mm)\tDischarge (M3/S)", "{t:%d%b%Y, %H:%M}\t{v}"),
    "ras flow table": Layout(
        "\tDate\tSimulation Time\tFlow\n\t\t(hours)\t(cfs)",
        "{k}\t{day:%d%b%Y} {hh:02}{t:%M}\t{h}\t{v}", CFS,
    ),
    "ras with its clock": Layout(
        "\tDate\tSimulation Time\tStage\n\t\t(hours)\t(m)",
        "{k}\t{day:%d%b%Y} {hh:02}{t:%M}\t0:{m:02}:00\t{v}", 1, LEVEL,
    ),
    "ras stage and flow": Layout(
        ",Time and Date,Stage,Flow\n,,Elev,\n,,ft,cfs", "{k},{t:%d%b%Y %H%M},{w},{v}", CFS
    ),
    "ras mapper": Layout("Time\tFlow (m³/s)", "{t:%d%b%Y %H:%M:%S}\t{v}"),
    "dss stamps": Layout("time,flow_cfs", "{day:%d%b%Y}:{hh:02}{t:%M},{v}", CFS),
    "swmm": Layout(
        ";Inflow in CFS\n;;Name  Date       Time   Value",
        "TS1     {t:%m/%d/%Y %H:%M}  {v}", CFS, name="inflow.dat",
    ),
}  # fmt: skip

TUFLOW = {
    "boundary": Layout(
        "! Inflows for the 1% flood\nTime (hr),FC01,FC02", "{h},{v},{w}", began=None,
        answers={"column": "FC01"},
    ),
    "boundary without units": Layout(
        "! Inflows\nTime,Inflow", "{h},{v}", began=None, answers={"time_unit": "h"}
    ),
    "ts1": Layout(
        "! Hydrographs\n2, 5\nStart_Index, 1, 1\nEnd_Index, 5, 5\nTime (min),Sub1,Sub2",
        "{m},{w},{v}", began=None, answers={"column": "Sub2"}, name="flow.ts1",
    ),
    "ts1 of one": Layout(
        "1, 5\nStart_Index, 1\nEnd_Index, 5\nTime (min),Outlet", "{m},{v}", began=None,
        name="flow.ts1",
    ),
    "plot output": Layout(
        '"Run_001.tcf","Location","Mill","Weir"\n"Run_001","Time","Flow","Water Level"',
        ',{h:.4f},{v},{w}', began=None, answers={"time_unit": "h"},
    ),
    "plot output the other way up": Layout(
        'Run_001,Location,Flow,H\nC:\\runs\\Run_001.tcf,Time,Mill,Weir',
        ',{h:.4f},{v},{w}', began=None, answers={"time_unit": "h"},
    ),
    "channel flows": Layout(
        '"Run_001","Time (h)","Q ds1 [Run_001]","Q ds2 [Run_001]"', "{k},{h},{w},{v}",
        began=None, answers={"column": "Q ds2 [Run_001]"},
    ),
    "finite volume": Layout("TIME,WL", "{t:%d/%m/%Y %H:%M:%S},{v}", 1, LEVEL),
}  # fmt: skip

OTHERS = {
    "zrxp": Layout(
        "#ZRXPVERSION2300.100|*|TZUTC+1|*|\n#SANR9001|*|CNAMEW|*|CUNITcm|*|RINVAL-777|*|\n"
        "#LAYOUT(timestamp,value,status)|*|",
        "{t:%Y%m%d%H%M%S} {v} 200", 0.01, LEVEL, IN_CET, name="w.zrx",
    ),
    "runoff data centre": Layout(
        "# missing values are indicated by -999.000\n# Catchment area (km²):  582.0\n"
        "# Altitude (m ASL):  830.0\n# Unit of measure:  m³/s\n#   hh:mm - Time\n# DATA\n"
        "YYYY-MM-DD;hh:mm; Value",
        "{t:%Y-%m-%d};--:--;{v:11.3f}", began=MIDNIGHT, step=DAY, answers={"decimal": "."},
    ),
    "canada": Layout(
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
        "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC",
        "09ZZ001," + ISO + "-04:00,{w},,,1,{v},,,1", began=IN_EDT,
    ),
    "australia": Layout(
        "#Station Number,999001\n#Parameter Type Name,Water Course Discharge\n#Unit,cumec\n"
        "#Timestamp,Value,Quality Code,Interpolation Type",
        ISO + ".000+01:00,{v},10,102", began=IN_CET,
    ),
    "france": Layout(
        '"Date (TU)","Valeur (en l/s)","Statut","Qualification","Méthode","Continuité"',
        '"' + ISO + '.000Z","{v}","4","16","8","0"', 0.001, began=IN_UTC,
    ),
    "bavaria": Layout(
        'Zeitbezug:;MEZ\nMessstellen-Nr.:;19999001\n\nDatum;"Abfluss [m³/s]";Prüfstatus',
        '"' + PLAIN + '";{v},0;Rohdaten', began=IN_CET,
    ),
    "logger": Layout(
        '"TOA5","Mill","CR300","1234","Std.10","CPU:mill.CR300","5678","Min15"\n'
        '"TIMESTAMP","RECORD","BattV","Lvl"\n"TS","RN","Volts","m"\n"","","Min","Avg"',
        '"' + PLAIN + ':00",{k},12.{k},{v}', 1, LEVEL, name="mill.dat",
    ),
    "hobo": Layout(
        '"Plot Title: Mill"\n"#","Date Time, GMT-04:00","Temp, °C (LGR S/N: 1234)",'
        '"Water Level, feet (LGR S/N: 1234)"',
        "{k},{t:%m/%d/%y %I:%M:%S %p},{w},{v}", FT, LEVEL, IN_EDT,
    ),
    "percent heading": Layout("% time(h) Q(l/s)", "{h} {v}", 0.001, began=None),
    "slashes heading": Layout("// time(min) Q(m3/s)", "{m} {v}", began=None),
    "hash heading": Layout("# Q (cfs), t (min)", "{v}, {m}", CFS, began=None),
    "compact minutes": Layout("MESS_DATUM;Q [m3/s];eor", "{t:%Y%m%d%H%M};{v};eor"),
    "compact hours": Layout("t,Q (m3/s)", "{t:%Y%m%d%H},{v}", began=MIDNIGHT, step=8 * 3600),
    "compact days": Layout("", "{t:%Y%m%d} {v}", began=MIDNIGHT, step=DAY),
    "compact date and time": Layout("date time flow_m3s", "{t:%Y%m%d %H%M} {v}"),
    "date and hour": Layout(
        "Date,Hour,Flow (m3/s)", "{t:%Y-%m-%d},{t.hour},{v}", began=MIDNIGHT, step=8 * 3600
    ),
    "date, hour and minute": Layout("Date,Hr,Min,Q (m3/s)", "{t:%Y-%m-%d,%H,%M},{v}"),
    "date and decimal hour": Layout(
        "Date,Time (h),Q (m3/s)", "{t:%Y-%m-%d},{h},{v}", began=MIDNIGHT
    ),
    "date and hhmm": Layout("Date,Time,Q (m3/s)", "{t:%Y-%m-%d},{t.hour}{t:%M},{v}"),
    "time before date": Layout("Time,Date,Q (m3/s)", "{t:%H:%M,%Y-%m-%d},{v}"),
    "parts": Layout("Year,Month,Day,Hour,Minute,Flow (m3/s)", "{t:%Y,%m,%d,%H,%M},{v}"),
    "parts backwards": Layout("Day;Month;Year;Time;Flow (m3/s)", "{t:%d;%b;%Y;%H:%M};{v}"),
    "day of year": Layout("Year,DOY,hhmm,Flow (m3/s)", "{t:%Y,%j,%H%M},{v}"),
    "day and hour": Layout(
        "Day,Hour,Flow (m3/s)", "{t.day},{t.hour},{v}", began=None, step=8 * 3600
    ),
    "stamp under one heading": Layout("Timestamp  Stage_m  Flow_m3s", PLAIN + "  {w}  {v}"),
    "words in headings": Layout("Date Time Water level (m) Total flow (m3/s)", PLAIN + " {w} {v}"),
    "thousands": Layout("Time (h),Flow (1000 cfs)", "{h},{v}", 1000 * CFS, began=None),
    "a power of ten": Layout("Time (h),Q (10³ m³/s)", "{h},{v}", 1000, began=None),
    "times a thousand": Layout(
        "Time (h),Q (cfs x 1000)", "{h},{v}", 1000 * CFS, began=None, answers={"unit": "1000 cfs"}
    ),
    "gallons": Layout("Time (h),Q (gpm)", "{h},{v}", 0.003785411784 / 60, began=None),
    "acre feet": Layout("Time (h),Q (ac-ft/day)", "{h},{v}", 43_560 * CFS / DAY, began=None),
    "unit column": Layout("time,value,unit", PLAIN + ",{v},l/s", 0.001),
    "unit in a title": Layout("Flow at a mill, in cfs\nTime (h),Mill", "{h},{v}", CFS, began=None),
    "two stations": Layout(
        "dateTime,station,flow (m3/s)", PLAIN + ",Birch,{w}\n" + PLAIN + ",Alder,{v}",
        answers={"station": "Alder"},
    ),
    "two numbered stations": Layout(
        "gauge_id,time,flow (m3/s)", "27001," + PLAIN + ",{w}\n27002," + PLAIN + ",{v}",
        answers={"station": "27002"},
    ),
    "two runs": Layout(
        "Return period,Time (h),Flow (m3/s)", "10,{h},{w}\n100,{h},{v}", began=None,
        answers={"station": "100"},
    ),
    "zone column": Layout("time,offset,flow (m3/s)", PLAIN + ",-04:00,{v}", began=IN_EDT),
    "zone after the time": Layout("time,flow (m3/s)", PLAIN + " EDT,{v}", began=IN_EDT),
    "mail dates": Layout("time;flow (m3/s)", "{t:%a, %d %b %Y %H:%M:%S} GMT;{v}", began=IN_UTC),
    "long dates": Layout("time;flow (m3/s)", "{t:%B %d, %Y %I:%M %p};{v}"),
    "unix dates": Layout("time;flow (m3/s)", "{t:%a %b %d %H:%M:%S} UTC {t:%Y};{v}", began=IN_UTC),
    "time first in a stamp": Layout("time;flow (m3/s)", "{t:%H:%M %d/%m/%Y};{v}"),
    "serial dates": Layout("Date,Flow (m3/s)", "{serial:.5f},{v}"),
    "hours since": Layout("hours since 2024-03-20 23:30:00,Q (m3/s)", "{h},{v}"),
    "side by side": Layout(
        "Time (h),Mill,,Time (min),Weir", "{k},{w},,{m},{v}", began=None, foot="9,100,,,\n",
        answers={"column": "Weir"},
    ),
    "level beside flow": Layout(
        "Date,Level (m),Date,Flow (m3/s)", "2023-01-0{k} 12:00,{w}," + PLAIN + ",{v}"
    ),
    "hours.minutes": Layout("Date,Time,Q (m3/s)", "{t:%d/%m/%Y,%H.%M},{v}"),
    "serial dates beside days": Layout(
        "dateTime,date,flow (m3/s)", "{serial:.6f},{t:%Y-%m-%d},{v}"
    ),
    "hours 1 to 24": Layout(
        "Date,Hour,Q (m3/s)", "{day:%Y-%m-%d},{hh},{v}", began=BEGAN.replace(minute=0), step=3600
    ),
    "local time beside UTC": Layout(
        "Time (UTC),Local time,Q (m3/s)", PLAIN + ",{day:%Y-%m-%d} 0{k}:00,{v}", began=IN_UTC
    ),
    "zone in a remark": Layout("# Times in EDT\ntime,Q (m3/s)", PLAIN + ",{v}", began=IN_EDT),
    "row numbers": Layout("Step,Time (min),Q (m3/s)", "{k},{m},{v}", began=None),
    "hours and minutes": Layout("Hour,Minute,Q (m3/s)", "{whole},{part},{v}", began=None),
    "footer": Layout("t (s),Q (m3/s)", "{s},{v}", began=None, foot="\nPeak,25\nSource: made up\n"),
}  # fmt: skip

UNUSUAL = {
    "one unit over several floods": Layout(
        ",Discharge (cfs),,\nTime (hr),10-yr,50-yr,100-yr", "{h},1,2,{v}",
        CFS, began=None, answers={"column": "100-yr"},
    ),
    "one heading over several floods": Layout(
        "Time (hr),Flow (l/s),\n,Q30,Q100", "{h},{w},{v}",
        0.001, began=None, answers={"column": "Q100"},
    ),
    "places under the headings": Layout(
        "M01_5m_001,Time (h),Flow,H\n,Location,Bridge,Gauge", ",{h},{v},{w}", began=None
    ),
    "columns listed in comments": Layout(
        "# NULL VALUE -99.9999\n# COLUMN 1 Date yyyy/mm/dd\n# COLUMN 2 Time hh:mm:ss\n"
        "# COLUMN 3 Observed sea level (cm)\n# COLUMN 4 Observed sea-level QC flag\n#",
        "{t:%Y/%m/%d %H:%M:%S}    {v} 1", 0.01, LEVEL,
    ),
    "a table about the station first": Layout(
        "latitude,longitude,timezone\n52.52,13.42,GMT\n\ntime,flow (m3/s)",
        "{t:%Y-%m-%dT%H:%M},{v}",
    ),
    "a dated fact first": Layout(
        "Pegelnullpunkt:\n01.01.1976;159,87\nEinheit:;[cm]\nWerte:",
        "{t:%d.%m.%Y %H:%M:%S} ; {v}", 0.01, LEVEL,
    ),
    "French hours": Layout("Date;Heure;Débit (m³/s)", "{t:%d/%m/%Y};{t:%Hh%M};{v}"),
    "Italian hours": Layout("Data;Ora;Portata [mc/s]", "{t:%d/%m/%Y};{t:%H.%M};{v},0"),
    "am and pm apart": Layout("Date,Time,,Flow (m3/s)", "{t:%m/%d/%Y},{t:%I:%M},{t:%p},{v}"),
    "hhmmss": Layout("Date,Time,Flow (m3/s)", "{t:%Y%m%d},{t:%H%M%S},{v}"),
    "hours.minutes": Layout("Time (h.mm),Flow (m3/s)", "{whole}.{part:02},{v}", began=None),
    "days:hours:minutes": Layout(
        "Time (dd:hh:mm),Flow (m3/s)", "00:{whole:02}:{part:02},{v}", began=None
    ),
    "steps of a stated length": Layout(
        "Step (15 min),Flow (m3/s)", "{n},{v}", began=None, answers={"time_unit": "15 min"}
    ),
    "words run together": Layout("timehrs,QCFS", "{h},{v}", CFS, began=None),
    "survey feet": Layout("time_h,WSE_usft", "{h},{v}", FT, LEVEL, None),
    "unit at the foot": Layout("time_h,Flow", "{h},{v}", CFS, began=None, foot="Note: in cfs\n"),
    "unit at the side": Layout("time_h,Flow,,Units:,cfs", "{h},{v}", CFS, began=None),
    "scale factor": Layout(
        "# Scale factor: 0.1\ntime_h,Flow (cfs)", "{h},{v}",
        CFS / 10, began=None, answers={"unit": "0.1 cfs"},
    ),
    "usgs renamed": Layout(
        "agency_cd,dateTime,Flow_Inst", "USGS," + PLAIN + ",{v}", CFS, answers={"unit": "cfs"}
    ),
    "a rate in mm": Layout(
        "time_h,Rain rate (mm)", "{h},{v}", 1, RAIN, None, answers={"unit": "mm/h"}
    ),
    "values first": Layout(
        "", "{v}\t{s}", began=None, answers={"time_column": "column 2"}
    ),
}  # fmt: skip

LAYOUTS = USGS | BRITISH | NOAA | HEC | TUFLOW | OTHERS | UNUSUAL

# Here `VALUES` fall in the intervals that end at the rows, but for a running total's first.
DEPTHS = {
    "rdb": Layout(RDB_ALL, GAUGE + "7\tP\t{w}\tP\t{w}\tP\t{v}\tP", INCH, RAIN, IN_EDT),
    "water data": Layout(API, filled(API_ROW, "ab", "00045", "{v},in"), INCH, RAIN, IN_UTC),
    "hydrology": Layout(EA, filled(EA_ROW, "rainfall-t-900-mm"), 1, RAIN, IN_UTC),
    "flood monitoring": Layout(
        "dateTime,measure,value",
        ISO + "Z,http://example.org/id/measures/E9-rainfall-tipping_bucket_raingauge-t-15_min-mm"
        ",{v}",
        1, RAIN, IN_UTC,
    ),
    "check for flooding": Layout("Timestamp (UTC),Rainfall (mm)", ISO + "Z,{v}", 1, RAIN, IN_UTC),
    "climate data": Layout(
        "STATION,STATION_NAME,ELEVATION,LATITUDE,LONGITUDE,DATE,HPCP,Measurement Flag,Quality Flag",
        "COOP:999901,ALDER NC US,682.1,35.59,-82.55,{t:%Y%m%d %H:%M},{v}, , ", INCH, RAIN,
        step=3600, answers={"unit": "in"},
    ),
    "daily summaries": Layout(
        '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES","SNOW","TMAX"',
        '"USC00999901","ALDER, NC US","{t:%Y-%m-%d}","{v}",",,7,0700","0.0","{w}"', 1, RAIN,
        MIDNIGHT, step=DAY, answers={"unit": "mm"},
    ),
    "local climate data": Layout(
        "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlyPrecipitation",
        "72000099999,{day:%Y-%m-%dT%H}:07:00,FM-16,51,0.01\n72000099999," + ISO + ",FM-15,50,{v}",
        INCH, RAIN, step=3600, answers={"station": "FM-15", "unit": "in"},
    ),
    "from and to": Layout("Start,End,Rain (mm)", PLAIN + ",{t:%Y-%m-%d %H}:59,{v}", 1, RAIN),
    "hms": Layout(
        "Date\tTime\tPrecip (MM)\tLoss (MM)\tExcess (MM)\tTotal Flow (M3/S)",
        "{t:%d%b%Y\t%H:%M}\t{v}\t0.5\t0.5\t{w}", 1, RAIN, answers={"column": "Precip (MM)"},
    ),
    "dssvue": Layout(
        "Ordinate\tDate\tTime\tMILL PRECIP-INC\nUnits\t\t\tIN\nType\t\t\tPER-CUM",
        "{k}\t{day:%d %b %y}\t{hh:02}:{t:%M}\t{v}", INCH, RAIN,
    ),
    "per quarter hour": Layout("Time,Rain (mm/15min)", PLAIN + ",{v}", 1, RAIN),
    "dwd": Layout(
        "STATIONS_ID;MESS_DATUM;QN;RWS_DAU_10;RWS_10;eor", "44;{t:%Y%m%d%H%M};3;10;{v};eor", 1, RAIN
    ),
    "unit in a legend": Layout(
        "# RH : Uursom van de neerslag (in 0.1 mm) (-1 voor <0.05 mm)\n# STN,DATE,RH",
        "260," + PLAIN + ",{v}", 0.1, RAIN,
    ),
    "hundredths": Layout("Time,Precip (hundredths of inches)", PLAIN + ",{v}", INCH / 100, RAIN),
    "tenths": Layout("Time,Rain (0.1 mm)", PLAIN + ",{v}", 0.1, RAIN),
    "running total": Layout("Time,Cumulative rain (mm)", PLAIN + ",{sum}", 1, RAIN),
    "dssvue running total": Layout(
        "Ordinate\tDate\tTime\tMILL PRECIP-CUM\nUnits\t\t\tIN\nType\t\t\tINST-CUM",
        "{k}\t{day:%d %b %y}\t{hh:02}:{t:%M}\t{sum}", INCH, RAIN,
    ),
    "unnamed running total": Layout(
        "Time,Rain (mm)", PLAIN + ",{sum}", 1, RAIN, answers={"depths": "cumulative"}
    ),
}  # fmt: skip
