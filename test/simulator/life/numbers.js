// The numbers of an ordinary house, each with where it comes from. They were fixed before the rules that they judge.
// "Invented" marks a guess at ordinary life. A pair is a range, from which a value is drawn evenly.

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

/** The scanners of houses 1 to 12. Invented: small houses are the more common. */
export const SCANNER_COUNTS = [1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 10, 12];
/** ESPHome's default scan listens for 30 ms in every 320 (esphome/esphome#18356). The middle values are invented. */
export const PROXY_DUTIES = [0.094, 0.094, 0.3, 0.6, 1, 1];
/** Invented: most scanners are proxies. ESPresense, a satellite and the hub's own adapter scan all the time. */
export const SCANNER_KINDS = [...Array(14).fill("proxy"), "satellite", "espresense"];
/** Invented: one hub in two has an adapter, and one integration in four is still 1.1.0's. */
export const [HUBS_WITH_RADIO, OLD_INTEGRATIONS] = [2, 4];
/** The integration sends a batch every 0.9 s. Here it sends the same adverts in fewer, which halves the time of a run. */
export const BATCH_MS = 2 * SECOND;

/** What else a scanner hears. The quiet rooms are those of bug reports; a busy one has more than eight strangers. */
export const ROOMS = ["busy", "busy", "one thermometer", "quiet at night"];
export const BUSY = { strangers: 9, intervalMs: [2 * SECOND, 6 * SECOND] };
export const THERMOMETER_MS = 2.5 * SECOND;
/** Between these hours, a room that is quiet at night hears one stranger this often. */
export const NIGHT = { from: 23 * HOUR, to: 7 * HOUR, heardEveryMs: [15 * SECOND, 60 * SECOND] };

/** A scanner on Wi-Fi drops off it. Invented: half of the drops close its connection, and the others only stall it. */
export const WIFI = { dropsADay: 3, lastsMs: [5 * SECOND, 60 * SECOND], closes: 0.5 };
/** A proxy stops scanning while it connects. One house in six has a lock that is out of reach, which is invented. */
export const LOCK = { houses: 6, everyMs: 4 * MINUTE, lastsMs: 20 * SECOND };
/** Invented: a third of the other proxies connect to something now and then. */
export const CONNECTIONS = { proxies: 1 / 3, aDay: 6, lastsMs: [2 * SECOND, 20 * SECOND] };
/** Invented: firmware updates, restarts of Home Assistant, and reboots of the host that has the broker and the hub. */
export const UPDATES = { aDay: 1 / 7, lastsMs: [30 * SECOND, 90 * SECOND] };
export const HOME_ASSISTANT_RESTARTS = { aDay: 2 / 7, lastsMs: [40 * SECOND, 150 * SECOND] };
export const REBOOTS = { aDay: 1 / 14, lastsMs: [60 * SECOND, 180 * SECOND] };
/** Home Assistant says that it is back 5 s after its last discovery. The rest of these times is invented. */
export const STATUS_MS = { will: 3 * SECOND, birth: 15 * SECOND };

/** The signal in a scanner's own room, its fall with each room between, and the weakest that is heard. Invented. */
export const SIGNAL = { ownDbm: -60, perRoomDb: 17, weakestDbm: -95 };
/** Successive readings in both recordings differ by 2.3 to 2.8 dB on average, as with this standard deviation. */
export const NOISE_DB = 2.5;
/** The walk between the door and the end of the range. Invented. */
export const WALK_MS = [15 * SECOND, 30 * SECOND];

/** The steady-tag recording has 1.9 adverts a second, and about a seventh of its adverts are lost. */
export const LOST = 0.14;
/** Tags are sold set to these intervals. */
export const TAG_INTERVALS_MS = [SECOND, SECOND, 2 * SECOND];
/** An iPhone that is awake advertises every 0.3 s, which is three times in a step of the simulation. */
export const PHONE_REPEATS = 3;
/** The silences of the phones recording, as [count, from, to] in its 8,000 s awake. */
export const PHONE_SILENCES = {
  awakeS: 8000,
  counts: [
    [133, 2 * SECOND, 5 * SECOND],
    [48, 5 * SECOND, 10 * SECOND],
    [42, 10 * SECOND, 30 * SECOND],
    [17, 30 * SECOND, 60 * SECOND],
    [4, 60 * SECOND, 129 * SECOND],
  ],
};
/** At night a phone's gaps reach 60 s. That it is then awake for about three seconds at a time is invented. */
export const PHONE_AT_NIGHT = { dozes: 0.3, lastsMs: [5 * SECOND, 60 * SECOND] };

/** Habits that look like leaving. `share` of the devices of that kind have each, which is invented, as is the cellar. */
export const HABITS = {
  "deep sleep": {
    kind: "phone",
    share: 0.4,
    firstDay: 3,
    everyDays: 1,
    hour: [1, 5],
    lastsMs: [5.5 * MINUTE, 6.5 * MINUTE],
  },
  "dead spot": {
    kind: "tag",
    share: 0.5,
    firstDay: 2,
    everyDays: 5,
    hour: [21, 22],
    lastsMs: [35 * SECOND, 45 * SECOND],
  },
};
export const CELLAR = { share: 0.3, firstDay: 2, everyDays: 7, hour: [22, 22.5], lastsMs: [4 * MINUTE, 6 * MINUTE] };

/** A miss takes a page timeout. Invented: how soon an answer comes, how far it reaches, and which phones give one. */
export const PROBES = { answerMs: 1280, missMs: 5120, reachesDbm: -85, phones: 0.5 };
/** Invented: a tenth of the probes at home go unanswered, in runs. These are the chances after an answer and a miss. */
export const UNANSWERED = [0.06, 0.45];

/** A household's week, all invented. Hours are those of the day. */
export const WEEK = {
  people: [1, 1, 2, 2, 2, 3, 4],
  carries: [["phone"], ["phone"], ["tag"], ["phone", "tag"]],
  works: 0.85,
  leavesForWork: [7.5, 8.7],
  backFromWork: [15.5, 17.3],
  weekendOuting: { hour: [10, 13], lastsMs: [HOUR, 4 * HOUR] },
  errand: { chance: 0.3, hour: [17.7, 18.5], lastsMs: [3 * MINUTE, 9 * MINUTE] },
  eveningOut: { chance: 0.25, hour: [18.8, 19.5], lastsMs: [30 * MINUTE, 80 * MINUTE] },
  weekendAway: 0.25,
  /** Someone with two devices leaves one of them on the shelf. */
  forgets: 0.05,
  staysMs: [3 * MINUTE, 60 * MINUTE],
};

/** A house with exit doors, all invented. Batteries go flat far more often than real ones, so that a run has many. */
export const DOORS = {
  openMs: [3 * SECOND, 15 * SECOND],
  backDoor: 0.2,
  dropouts: { aDay: 0.15, lastsMs: [MINUTE, 3 * HOUR] },
  parcels: { aDay: 1.5, lastsMs: [10 * SECOND, MINUTE] },
  flatBatteries: { aDay: 1 / 5, lastsMs: [HOUR, 8 * HOUR] },
  /** This share of those who go out first stand in the drive, at this share of the way to the end of the range. */
  lingering: { share: 0.25, lastsMs: [MINUTE, 12 * MINUTE], distance: [0.3, 0.6] },
};
