// What the inputs and their columns are called on the page.

export const INPUTS = { calls: "Calls", posts: "Stations", roads: "Roads", hospitals: "Hospitals", deployment: "Today's deployment" };

const OF_PLACES = {
  id: "Id", name: "Name", lon: "Longitude, or X", lat: "Latitude, or Y", location: "Position in one column",
  opened: "Opened", closed: "Closed", status: "Status",
};
export const ROLES = {
  calls: {
    id: "Call number", date: "Date of the call", received: "Received", dispatched: "Dispatched", en_route: "En route", on_scene: "On scene",
    left_scene: "Left the scene", at_hospital: "At hospital", cleared: "Cleared",
    handling_time: "Time to handle the call", turnout_time: "Turnout time", travel_time: "Travel time",
    attendance_time: "Time from dispatch to scene", response_time: "Response time", task_time: "Time on task",
    lon: OF_PLACES.lon, lat: OF_PLACES.lat, location: OF_PLACES.location, address: "Address",
    priority: "Priority", code: "Call type or code", unit: "Unit", station: "The unit's station",
    disposition: "Disposition", transported: "Transported", destination: "Hospital taken to",
  },
  posts: { ...OF_PLACES, min_units: "Fewest units", max_units: "Most units", response_rate: "Response rate", turnout_minutes: "Turnout minutes" },
  hospitals: { ...OF_PLACES, type: "Type", emergency: "Has an emergency room" },
  roads: { class_field: "Class of road", oneway_field: "One way", speed_field: "Speed limit" },
};

export const roleOf = (key) => ROLES[key[0]]?.[key.at(-1)] ?? key.at(-1);
export const isColumnKey = (key) => key[1] === "columns" || key[1]?.endsWith("_field");
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
