"""The words that labels are made of, in English, Malay and Indonesian."""

import re

from calibrate.series.cells import word_set

_KINDS = {
    "tb": "tb tbc tibi tuberculosis tuberkulosis",
    "cases": "case cases kes kasus",
    "notified": "notification notifications notified notifikasi",
    "incidence": "incidence incident insiden insidens insidensi kejadian",
    "estimate": "estimated estimate estimates anggaran estimasi perkiraan",
    "deaths": "death deaths mortality mortaliti kematian mati",
    "population": "population pop populasi penduduk",
    "rate": "rate rates kadar cnr angka",
    "number": "number num no n counts bil",
    "count": "count bilangan patients pesakit penderita",
    "lower": "lower low lo nl lcl",
    "upper": "upper high hi nu ucl",
    "filler": "penyakit of the in and dan by for from due to akibat mengikut menurut bagi di all "
    "forms semua seluruh keseluruhan jenis total jumlah reported dilaporkan registered annual "
    "yearly year years tahun mid midyear pertengahan people persons orang jiwa inhabitants size "
    "malaysia state states negeri country table jadual who moh kkm un dosm value values val nilai "
    "numeric provisional sementara bound limit both sex sexes age ages aged umur group groups",
    "monthly": "monthly bulanan weekly mingguan quarterly",
    "cumulative": "cumulative kumulatif terkumpul",
}
KIND = {word: kind for kind, words in _KINDS.items() for word in words.split()}
SUBJECTS = frozenset({"cases", "notified", "incidence", "deaths", "population"})

# Ways to divide everyone. The groups of one line add up to the whole.
DIVISIONS = {
    "sex": {
        "male": "male males men man lelaki laki pria mle",
        "female": "female females women woman perempuan wanita fmle",
    },
    "age": {
        "child": "child children paediatric pediatric kanak anak",
        "adult": "adult adults dewasa",
    },
    "history": {
        "new": "new baru baharu",
        "relapse": "relapse relapses relapsed berulang ulangan kambuh recurrent retreatment",
    },
    "site": {"pulmonary": "pulmonary ptb paru pulmonari", "extrapulmonary": "extrapulmonary eptb"},
    "citizenship": {
        "citizen": "citizen citizens warganegara malaysians",
        "foreign": "noncitizen foreign foreigner foreigners asing",
    },
    "setting": {"urban": "urban bandar perkotaan", "rural": "rural perdesaan pedesaan"},
}
GROUP = {
    word: (division, group)
    for division, groups in DIVISIONS.items()
    for group, words in groups.items()
    for word in words.split()
}


# These are no part of any heading that is read. They are listed to be seen in titles too.
DISEASES = word_set(
    "dengue denggi dbd malaria hiv aids measles campak leprosy kusta hepatitis influenza cholera "
    "kolera leptospirosis typhoid tifoid cancer kanser kanker diabetes covid chikungunya zika "
    "hfmd pertussis diphtheria difteri tetanus rabies syphilis sifilis gonorrhoea gonorrhea "
    "chlamydia pneumonia diarrhoea diarrhea diare dysentery polio mumps rubella mpox ebola "
    "melioidosis typhus filariasis asthma stroke scabies chickenpox varicella yaws anthrax "
    "brucellosis plague salmonellosis encephalitis schistosomiasis causes"
)
SUBGROUPS = word_set(
    "mdr xdr rr resistant resistance susceptible smear bta bacteriologically hiv plhiv diabetes "
    "diabetic prison prisons prisoners inmates penjara banduan migrant migrants immigrants "
    "refugees workers elderly infants meningitis among kalangan excluding excludes except"
)
PLANS = word_set(
    "target targets sasaran forecast forecasts projected projection projections "
    "unjuran proyeksi ramalan"
)
OTHER_MEASURES = PLANS | word_set(
    "prevalence prevalens prevalensi success kejayaan cure cured detection coverage fatality "
    "screened screening saringan tested tests latent ltbi contacts suspected suspects presumptive "
    "terduga percent percentage peratus proportion change dalys bcg"
)
VITAL_STATISTICS = word_set("birth births kelahiran fertility expectancy migration crude")

# What a title may say without changing what the figures are.
PROSE = word_set(
    "a an as at on or with is are were per since between over during until each every pada dari "
    "hingga sehingga untuk dalam yang berdasarkan data dataset statistics statistik figure figures "
    "rajah tabel lampiran annex appendix sheet summary ringkasan report reports laporan trend "
    "trends tren series time burden situation surveillance national kebangsaan programme program "
    "control health kesihatan kesehatan ministry kementerian official final revised preliminary "
    "actual confirmed recorded diagnosed numbers district districts daerah province provinces "
    "provinsi kabupaten kota region regions countries place month months bulan quarter suku week "
    "weeks minggu gender jantina kelamin kumpulan type category tahunan export exported updated "
    "date note notes nota unit units disease diseases notifiable new covid pandemic "
    "observed simulated example sample test historical recent latest current active our my clinic "
    "raw extract version communicable infectious berjangkit last past five ten twenty decade "
    "progress towards overview draft draf copy backup master main results output input table1 "
    "akhir terkini terakhir"
)

# Several words that are one, or none. Written as slugs.
PHRASES = {
    re.compile(rf"(?<![^_])(?:{form})(?![^_])"): word
    for form, word in {
        r"batuk_kering|a15_a19|end_tb_(target|goal|milestone|strategy)s?": "tb",
        r"(not|belum)_(yet_)?final|subject_to_(change|revision)": "provisional",
        r"e[xk]s?tra_?(pulmonar[yi]|paru)": "extrapulmonary",
        r"non_?(citizens?|malaysians?)|bukan_warganegara|warga_asing|foreign_born": "noncitizen",
        r"(year_|up_)?to_date|ytd|so_far|running_total|cum|(se(takat|hingga)|hingga)_k?ini": (
            "cumulative"
        ),
        r"luar_bandar": "rural",
        r"previously_treated|re_treatment|rawatan_semula": "retreatment",
        r"(per|a|se)_?(month|bulan|week|minggu|quarter)": "monthly",
        r"(95_percent_)?(ci|ui)|(uncertainty|confidence)_interval|95_percent|low_high": "",
        r"per_(year|annum)|(as_of_)?1_july|(1|5|five|single)_year_age|fact_value|first_tooltip": "",
    }.items()
}
