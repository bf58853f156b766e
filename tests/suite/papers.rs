//! Bookshelf and YAL input, floorplans, and the methods of the papers.
