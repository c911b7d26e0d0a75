"""The words that other languages put in dates and times, as Windows and Unicode's CLDR write them.

Case, accents and full stops do not matter, nor does a space within a marker such as "p. m.".
"""

# Before and after noon.
HALVES = {
    "English, Spanish and others": ("a.m.", "p.m."),
    "Afrikaans, German, Dutch": ("vm.|vorm.", "nm.|nachm."),
    "Albanian": ("p.d.|paradite|e paradites", "m.d.|pasdite|e pasdites"),
    "Amharic": ("ጥዋት", "ከሰዓት"),
    "Arabic": ("ص|صباحا", "م|مساء"),
    "Bengali": ("পূর্বাহ্ণ|পূর্বাহ্ন", "অপরাহ্ণ|অপরাহ্ন"),
    "Bosnian": ("prijepodne|prije podne|pre podne", "popodne|po podne"),
    "Bulgarian": ("пр.об.", "сл.об."),
    "Burmese": ("နံနက်", "ညနေ"),
    "Chinese": ("上午|上晝|凌晨|清晨|早上", "下午|下晝|中午|傍晚|晚上"),
    "Czech, Slovene": ("dop.", "odp.|pop."),
    "Finnish": ("ap.", "ip."),
    "Greek": ("π.μ.", "μ.μ."),
    "Hebrew": ("לפנה״צ", "אחה״צ"),
    "Hindi, Nepali": ("पूर्वाह्न", "अपराह्न"),
    "Hungarian": ("de.", "du."),
    "Icelandic": ("f.h.", "e.h."),
    "Irish": ("r.n.", "i.n."),
    "Japanese": ("午前", "午後"),
    "Korean": ("오전", "오후"),
    "Kyrgyz": ("тң", "тк"),
    "Lao": ("ກ່ອນທ່ຽງ", "ຫຼັງທ່ຽງ"),
    "Latvian": ("priekšp.|priekšpusdienā", "pēcp.|pēcpusdienā"),
    "Lithuanian": ("priešpiet", "popiet"),
    "Macedonian": ("претпл.", "попл."),
    "Malay": ("pg", "ptg"),
    "Mongolian": ("ү.ө.", "ү.х."),
    "Persian": ("ق.ظ.", "ب.ظ."),
    "Portuguese": ("da manhã", "da tarde"),
    "Russian, Ukrainian": ("дп", "пп"),
    "Sinhala": ("පෙ.ව.", "ප.ව."),
    "Somali": ("gh", "gd"),
    "Swedish": ("fm", "em"),
    "Tamil": ("முற்பகல்|காலை", "பிற்பகல்|மாலை"),
    "Thai": ("ก่อนเที่ยง", "หลังเที่ยง"),
    "Turkish": ("ÖÖ", "ÖS"),
    "Uzbek": ("to", "tk"),
    "Vietnamese": ("sa", "ch"),
}
# A month is also known by its first three letters or more, where no other month begins so.
MONTH_NAMES = {
    "English": "january february march april may june july august september october november december",
    "Catalan": "gener febrer març abril maig juny juliol agost|ag setembre octubre novembre desembre",
    "Czech": "ledna února března dubna května června července srpna září října listopadu prosince",
    "Danish, Norwegian": "januar februar marts april maj juni juli august september oktober november desember",
    "Dutch": "januari februari maart|mrt april mei juni juli augustus september oktober november december",
    "Finnish": "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta "
    "lokakuuta marraskuuta joulukuuta",
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "German": "januar|jänner februar|feber märz|maerz|mrz april mai juni juli august september oktober november "
    "dezember",
    "Greek": "ιανουαρίου φεβρουαρίου μαρτίου απριλίου μαΐου ιουνίου ιουλίου αυγούστου σεπτεμβρίου οκτωβρίου "
    "νοεμβρίου δεκεμβρίου",
    "Hungarian": "január február március április május június július augusztus szeptember október november december",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "Polish": "stycznia|styczeń lutego|luty marca|marzec kwietnia|kwiecień maja czerwca|czerwiec lipca|lipiec "
    "sierpnia|sierpień września|wrzesień października listopada grudnia|grudzień",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "Romanian": "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "Russian": "января|январь февраля|февраль марта апреля|апрель мая|май июня|июнь июля|июль августа "
    "сентября|сентябрь октября|октябрь ноября|ноябрь декабря|декабрь",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre|setiembre octubre noviembre diciembre",
    "Swedish": "januari februari mars april maj juni juli augusti september oktober november december",
    "Turkish": "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "Ukrainian": "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня",
}
# Finnish's November begins so too, but is never cut so short.
CLASHING_MONTHS = {"mar": 3}
# Likewise by two letters or more. They add nothing to a date.
WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunes martes miércoles jueves viernes sábado domingo "
    "lunedì martedì mercoledì giovedì venerdì sabato domenica "
    "segunda terça quarta quinta sexta "
    "måndag tisdag onsdag torsdag fredag lördag söndag tirsdag lørdag søndag "
    "poniedziałek wtorek środa czwartek piątek sobota niedziela "
    "dilluns dimarts dimecres dijous divendres dissabte diumenge "
    "pondělí úterý středa čtvrtek pátek neděle "
    "maanantai tiistai keskiviikko torstai perjantai lauantai sunnuntai "
    "δευτέρα τρίτη τετάρτη πέμπτη παρασκευή σάββατο κυριακή "
    "hétfő kedd szerda csütörtök péntek szombat vasárnap "
    "luni marți miercuri joi vineri sâmbătă duminică "
    "понедельник вторник среда четверг пятница суббота воскресенье "
    "pazartesi salı çarşamba perşembe cuma cumartesi pazar"
)
# Words between the parts: "of", "at", "the year" and "o'clock".
FILLERS = (
    "a las|a la|a les|de|del|d|um|à|às|alle|ore|om|kl|klo|den|o|v|la|в|о|στις|г|р|r|ч|uur|lúc|ngày|feira|民國|民国"
)
# Signs that follow a number and say what it counts.
YEAR_SIGN, MONTH_SIGN, DAY_SIGN = "[年년]", "[月월]", "[日일号號]"
HOUR_SIGN, MINUTE_SIGN, SECOND_SIGN = "(?:[時时点點시]|h)", "(?:[分분]|min(?![a-z])|m(?![a-z]))", "(?:[秒초]|s)"
WEEKDAY_SIGNS = r"\(\w\)|\(?(?:(?:星期|[周週])\w|\w曜日|\w요일)\)?"
