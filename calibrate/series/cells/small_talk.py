"""The words of notes and remarks: those that change nothing, and those that always may."""

from calibrate.series.cells import word_set

# How figures were got, written down or checked.
NOTE_WORDS = word_set(
    "be been has have had was will can it its this that these those there here which also may "
    "might see refer refers means denotes shown given expressed calculated computed based "
    "using used uses taken obtained derived according rounding add up sum totals "
    "subtotal grand average mean purata because "
    "residents resident calendar full whole complete completed verified validated checked audited "
    "approved ok unchanged same definition definitions defined previous earlier later above below "
    "subject change revision revisions census intercensal bank world united nations wpp global "
    "mytb tbis sitb registry register system indicators facts under act law notify "
    "increase increased decrease decreased decline declined drop dropped rise rose fell higher "
    "lower highest lowest peak baseline normal than compared after before good yes prov prelim "
    "adalah ialah merupakan ini itu oleh kepada daripada dengan telah sudah akan seperti bagi "
    "dikira dihitung berasaskan menggunakan banci sensus lengkap penuh muktamad disahkan tetap "
    "sebenar rasmi resmi catatan keterangan sumber source sources meningkat menurun peningkatan "
    "penurunan semasa selepas sebelum perangkaan jabatan department bps kemenkes"
)
# What happened in a year, or to the table. Such a remark may have a date of its own.
EVENTS = word_set(
    "revised updated corrected extracted accessed retrieved downloaded generated printed published "
    "released dikemaskini dikemas kini disemak semakan diperbarui revisi diakses dicetak "
    "lockdown lockdowns mco pkp psbb ppkm movement order pandemik wave disruption disruptions "
    "disrupted recovery rebound impact effect affected restrictions outbreak wabak campaign kempen "
    "gene xpert genexpert rolled rollout roll out introduced launched started began guidelines"
)
RESTRICTING = word_set(
    "only sahaja saja hanya excl exclude excluded excludes excluding except kecuali omit omits "
    "omitted missing lacking tanpa tidak tiada belum did limited restricted"
)
