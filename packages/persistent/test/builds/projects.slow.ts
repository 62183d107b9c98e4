import { testRandomProjects } from './projects';

testRandomProjects({ projects: 10, builds: 8, timeout: 180_000 });
